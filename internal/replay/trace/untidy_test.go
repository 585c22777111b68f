package trace

import (
	"slices"
	"strings"
	"testing"

	"pocketcache/internal/replay/trace/textlog"

	"golang.org/x/text/encoding/unicode"
)

var samples = map[string]string{FormatCLF: commonLog, FormatSquid: squidLog, FormatBU: buLog, FormatCSV: cleanCSV, FormatHAR: pageHAR}

func TestEveryTextFormatSurvivesSaving(t *testing.T) {
	utf16 := func(text string, order unicode.Endianness, mark unicode.BOMPolicy) string {
		encoded, err := unicode.UTF16(order, mark).NewEncoder().String(text)
		must(t, err)
		return encoded
	}
	for format, text := range samples {
		clean := loadText(t, Options{}, text)
		half := len(text) / 2
		for name, saved := range map[string]string{
			"byte-order mark":    "\ufeff" + text,
			"UTF-16":             utf16(replaced(text, "\n", "\r\n"), unicode.LittleEndian, unicode.UseBOM),
			"UTF-16 big":         utf16(text, unicode.BigEndian, unicode.UseBOM),
			"UTF-16 unmarked":    utf16(text, unicode.LittleEndian, unicode.IgnoreBOM),
			"Latin-1":            replaced(text, "é", "\xe9"),
			"CRLF":               replaced(text, "\n", "\r\n"),
			"CR":                 replaced(text, "\n", "\r"),
			"no last line end":   strings.TrimSpace(text),
			"empty lines":        "\n" + replaced(text, "\n", "\n \n"),
			"padded lines":       "  " + replaced(text, "\n", " \t\n  "),
			"gzip":               gzipped(t, text),
			"gzip in two parts":  gzipped(t, text[:half]) + gzipped(t, text[half:]),
			"zstd":               zstdPacked(text),
			"packed twice":       gzipped(t, zstdPacked("\ufeff"+text)),
			"gzip inside of tar": tarred(t, "._log", "\x00\x05", "log.gz", gzipped(t, text)),
		} {
			t.Run(format+"/"+name, func(t *testing.T) {
				wantSame(t, "file", load(t, Options{}, write(t, "misnamed.txt", saved)), clean)
				wantSame(t, "pipe with --format", loadText(t, Options{Format: format}, saved), clean)
			})
		}
	}
}

func TestLogsSurviveEditing(t *testing.T) {
	for _, format := range []string{FormatCLF, FormatSquid, FormatBU} {
		text := samples[format]
		clean := loadText(t, Options{}, text)
		lines := slices.Collect(strings.Lines(text))
		slices.Reverse(lines)
		wantSame(t, format+" backwards", loadText(t, Options{}, strings.Join(lines, "")), clean)
		wantSame(t, format+" with tabs", loadText(t, Options{}, replaced(text, " ", "\t ")), clean)
		wantSame(t, format+" in upper case", loadText(t, Options{}, strings.ToUpper(text)), clean)

		titled := loadText(t, Options{}, "Last week's log\n"+text)
		want(t, format+" with a title", titled.Object, clean.Object)
		want(t, format+" title", titled.Tally.Skipped, map[string]int64{SkipBroken: 1})
	}
	clean := loadText(t, Options{}, commonLog)
	for _, dates := range []string{
		replaced(commonLog, "/Mar/", "/03/"),
		replaced(commonLog, "/Mar/2025:", "-March-2025 "),
		replaced(commonLog, "[", "[2025-03-", "/Mar/2025:", "T", " +0100", "+01:00"),
	} {
		wantSame(t, dates, loadText(t, Options{}, dates), clean)
	}
}

func TestDamageIsAnError(t *testing.T) {
	long := textWorkload("common", 5000)
	packed := gzipped(t, long)
	for name, c := range map[string]struct{ content, message string }{
		"empty":              {"", "is empty"},
		"only spaces":        {"\ufeff \n", "is empty"},
		"prose":              {"The file size is not known.\n", "not a trace"},
		"picture":            {"\x89PNG\r\n\x1a\n\x00\x00\x00\rIHDR\x00\x00\x00\x01\x00\x00\x00\x01\x08\x06", "not a trace"},
		"zeros":              {strings.Repeat("\x00", 4800), "not a trace"},
		"spreadsheet":        {"PK\x03\x04 and so on", "save it as CSV"},
		"other JSON":         {"{\n\"url\": \"a\", \"size\": 1}", "no HAR"},
		"other database":     {"SQLite format 3\x00" + strings.Repeat("\x00", 100), "no pocketcache recording"},
		"archive of prose":   {tarred(t, "README", "Nothing here."), "holds none"},
		"log cut short":      {commonLog[:len(commonLog)-20], "line 4: the file is cut short"},
		"CSV cut short":      {cleanCSV[:len(cleanCSV)-15], "line 4: the file is cut short"},
		"HAR cut short":      {pageHAR[:len(pageHAR)-40], "cut short"},
		"oracle cut short":   {oracleWorkload(10)[:230], "cut short"},
		"gzip cut short":     {packed[:len(packed)-3], "cut short"},
		"zstd cut short":     {zstdPacked(long)[:9000], "cut short"},
		"tar cut short":      {tarred(t, "a.log", long)[:len(long)], "cut short"},
		"gzip damaged":       {packed[:len(packed)-8] + "12345678", "compressed data can't be read"},
		"mostly unreadable":  {commonLog + strings.Repeat("rubbish\n", 5), "5 of 9 records can't be read as clf, the first on line 5"},
		"HAR of non-entries": {`{"log": {"entries": [1, {}, null]}}`, "3 of 3 entries"},
		"HAR damaged":        {strings.Replace(pageHAR, "},", "}", 1), "JSON is damaged"},
		"long line":          {commonLog + strings.Repeat("x", textlog.MaxLineBytes+1), "line 5: the line passes the limit"},
		"deep JSON":          {`{"log": {"entries": [` + strings.Repeat("[", 20_000), "limit of 10,000 levels"},
		"packed too often":   {gzipped(t, gzipped(t, gzipped(t, packed))), "more than 3 times"},
		"archives too deep":  {tarred(t, "a", tarred(t, "b", tarred(t, "c", commonLog))), "nested past the limit"},
	} {
		t.Run(name, func(t *testing.T) {
			_, err := tryLoad(t.Context(), Options{}, write(t, "input", c.content))
			wantError(t, err, "input", c.message)
		})
	}
	_, err := tryLoad(t.Context(), Options{Format: FormatSquid}, write(t, "input", commonLog))
	wantError(t, err, "4 of 4 records can't be read as squid")
}
