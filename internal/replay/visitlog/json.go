package visitlog

import (
	"archive/zip"
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"

	"pocketcache/internal/prose"
	"pocketcache/internal/replay/trace/stream"
	"pocketcache/internal/replay/trace/textlog"
)

// historyList is how Google Takeout's and Safari's exports begin their visits.
var historyList = regexp.MustCompile(`"(Browser History|history)"\s*:\s*\[`)

// readJSON reads an object with such a list, or a bare list, as extensions write it.
func (r *reader) readJSON(ctx context.Context, content *stream.Stream) error {
	limited := stream.NewJSON(content, textlog.MaxLineBytes, textlog.ErrLongLine)
	r.Format = "JSON file"
	err := r.findList(ctx, limited.Decoder)
	if _, isSyntax := errors.AsType[*jsontext.SyntacticError](err); isSyntax && limited.Err == nil {
		return fmt.Errorf("byte %d, after %d visits: its JSON is damaged or cut short; export it again", limited.InputOffset(), r.rows)
	}
	return cmp.Or(limited.Err, err, r.checkRows("visit"))
}

func (r *reader) findList(ctx context.Context, d *jsontext.Decoder) error {
	if d.PeekKind() == '[' {
		return r.readList(ctx, d)
	}
	found := false
	_, err := d.ReadToken()
	for err == nil && d.PeekKind() != '}' {
		var name jsontext.Token
		if name, err = d.ReadToken(); err != nil {
			break
		}
		switch name.String() {
		case "Browser History":
			r.Format, found = "Google Takeout history", true
			r.note("Each device in it counts as a person, since each has a cache of its own.")
			err = r.readList(ctx, d)
		case "history":
			r.Format, found = "Safari export", true
			r.note("Safari exports only the latest visit to each page, so returns to a page are missing: its History.db has them all.")
			err = r.readList(ctx, d)
		default:
			err = d.SkipValue()
		}
	}
	if err == nil && !found {
		return errNoHistory
	}
	return err
}

func (r *reader) readList(ctx context.Context, d *jsontext.Decoder) error {
	start, err := d.ReadToken()
	if err == nil && start.Kind() != '[' {
		return errNoHistory
	}
	for number := 1; err == nil && d.PeekKind() != ']'; number++ {
		var value jsontext.Value
		if value, err = d.ReadValue(); err == nil {
			err = cmp.Or(ctx.Err(), r.addRow(number, rowOfObject(value)))
		}
	}
	if err == nil {
		_, err = d.ReadToken()
	}
	return err
}

// rowOfObject gives a row with no columns for any other value.
func rowOfObject(value jsontext.Value) row {
	var members map[string]jsontext.Value
	_ = json.Unmarshal(value, &members, stream.LenientJSON)
	header := slices.Sorted(maps.Keys(members))
	cells := make([]string, len(header))
	for i, name := range header {
		cell := []byte(members[name])
		if members[name].Kind() == '"' {
			cell, _ = jsontext.AppendUnquote(nil, cell) // its only complaint can be invalid UTF-8
		}
		cells[i] = string(cell)
	}
	return row{findColumns(header), cells}
}

// readZip reads the histories in an export as it was downloaded. Their names differ by language and by profile.
func (r *reader) readZip(ctx context.Context, path string) error {
	archive, err := zip.OpenReader(path)
	if err != nil && !errors.Is(err, zip.ErrInsecurePath) { // nothing is extracted
		return errors.New("the zip archive is damaged or cut short; download it again")
	}
	defer archive.Close()
	for _, member := range archive.File {
		if !strings.HasSuffix(member.Name, ".json") {
			continue
		}
		if err := r.readMember(ctx, member); err != nil {
			return fmt.Errorf("%s: %w", prose.Printable(member.Name), err)
		}
	}
	if r.Format == "" {
		return errNoHistory
	}
	return nil
}

func (r *reader) readMember(ctx context.Context, member *zip.File) error {
	file, err := member.Open()
	if err != nil {
		return err
	}
	defer file.Close()
	content, err := stream.Open(file)
	if err != nil {
		return err
	}
	defer content.Close()
	if err := content.AsText(); err != nil || !historyList.Match(content.Head) {
		return err
	}
	return r.readJSON(ctx, content)
}
