// Package studyfile reads the small file in which a study's lead says who asks, for what and until when.
package studyfile

import (
	"bytes"
	"crypto/sha256"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"time"
	"unicode"

	"github.com/pelletier/go-toml/v2"

	"pocketcache/internal/record/display"
)

// Name is that of the file beside the programs in an archive.
const Name = "study.toml"

// A Result is what volunteers are asked to send.
type Result string

// The kinds of result.
const (
	Export  Result = "export"
	Summary Result = "summary"
)

// A Study is the file's content. The zero value is recording for no study, with no end. All text in it is plain text.
type Study struct {
	Name    string         `toml:"name"`
	Contact string         `toml:"contact"`
	Consent string         `toml:"consent"`
	Ends    toml.LocalDate `toml:"ends"` // the last day that is recorded
	SendTo  string         `toml:"send_to"`
	Result  Result         `toml:"result"`
}

// BesideProgram returns the path of the study file that came with this program, or "".
func BesideProgram() string {
	program, err := os.Executable()
	path := filepath.Join(filepath.Dir(program), Name)
	if _, statErr := os.Stat(path); err != nil || statErr != nil {
		return ""
	}
	return path
}

// FindReplay returns the path of the program that makes summaries, which lies beside the study file or this program.
func FindReplay(studyPath string) (string, error) {
	program, _ := os.Executable() // else the study's folder is all there is
	folder, _ := filepath.Abs(filepath.Dir(studyPath))
	for _, folder := range []string{folder, filepath.Dir(program)} {
		if path, err := exec.LookPath(filepath.Join(folder, "replay")); err == nil {
			return path, nil
		}
	}
	return "", fmt.Errorf("the program “replay”, which makes this study's file, is not in %s or may not be run: unpack the whole archive again, and keep its files together", folder)
}

// Load reads and checks a file. The path "" gives the zero Study.
func Load(path string) (s Study, err error) {
	if path == "" {
		return s, nil
	}
	text, err := os.ReadFile(path)
	if err != nil {
		return s, err
	}
	err = toml.NewDecoder(bytes.NewReader(bytes.TrimPrefix(text, []byte("\ufeff")))).DisallowUnknownFields().Decode(&s)
	if unknown, ok := errors.AsType[*toml.StrictMissingError](err); ok {
		line, _ := unknown.Errors[0].Position()
		return s, fmt.Errorf("%s:%d: unknown field %q: a study has name, contact, consent, ends, send_to and result", path, line, strings.Join(unknown.Errors[0].Key(), "."))
	}
	if mistake, ok := errors.AsType[*toml.DecodeError](err); ok {
		line, _ := mistake.Position()
		return s, fmt.Errorf("%s:%d: %w: write text in double quotes, and a date as 2027-03-31", path, line, err)
	}
	if err == nil {
		err = s.check()
	}
	if err != nil {
		return s, fmt.Errorf("%s: %w", path, err)
	}
	return s, nil
}

// LoadToHandOut is [Load] that also refuses a study which is over.
func LoadToHandOut(path string, now time.Time) (Study, error) {
	s, err := Load(path)
	if err == nil && s.IsOver(now) {
		err = fmt.Errorf("%s: the study ended on %s: give a later date in ends", path, s.LastDay())
	}
	return s, err
}

func (s *Study) check() error {
	isUnprintable := func(r rune) bool { return unicode.IsControl(r) && !unicode.IsSpace(r) }
	for _, field := range [][2]string{{"name", s.Name}, {"contact", s.Contact}, {"consent", s.Consent}, {"send_to", s.SendTo}} {
		if strings.TrimSpace(field[1]) == "" {
			return fmt.Errorf("%s is missing or empty", field[0])
		}
		if strings.ContainsFunc(field[1], isUnprintable) {
			return fmt.Errorf("%s holds a control character", field[0])
		}
	}
	switch {
	case s.Ends == toml.LocalDate{}:
		return errors.New("ends is missing: give the last day, as in ends = 2027-03-31")
	case s.Result != Export && s.Result != Summary:
		return fmt.Errorf("result is %q: it must be %q or %q", s.Result, Export, Summary)
	}
	return nil
}

// IsOver reports whether the last day has ended by a time, in that time's own zone.
func (s *Study) IsOver(at time.Time) bool {
	return s.Name != "" && !at.Before(s.Ends.AsTime(at.Location()).AddDate(0, 0, 1))
}

// LastDay is the end in words.
func (s *Study) LastDay() string { return s.Ends.AsTime(time.UTC).Format("Monday 2 January 2006") }

// Digest changes with anything that a volunteer agrees to. It is "" for no study.
func (s *Study) Digest() string {
	if s.Name == "" {
		return ""
	}
	return fmt.Sprintf("%.8x", sha256.Sum256(fmt.Appendf(nil, "%q", *s)))
}

// About says who asks, for what and until when. It is "" for no study.
func (s *Study) About() string {
	if s.Name == "" {
		return ""
	}
	what := map[Result]string{Export: "a list of your requests, with no addresses", Summary: "a summary with only totals"}[s.Result]
	return fmt.Sprintf("This is the study “%s”. It records until the end of %s, and then asks you to send %s. Contact: %s", s.Name, s.LastDay(), what, s.Contact)
}

var (
	blankLine = regexp.MustCompile(`\n\s*\n`)
	listItem  = regexp.MustCompile(`(?m)^[ \t]*([-*+•–]|\d{1,2}[.)]|[a-z]\))[ \t]`)
)

// Terms are the paragraphs that a volunteer agrees to: the lead's, and then what the program does. Each item of a list is one.
func (s *Study) Terms() []string {
	if s.Name == "" {
		return display.Consent(false)
	}
	text := strings.TrimSpace(listItem.ReplaceAllString(s.Consent, "\n$1 "))
	return append(blankLine.Split(text, -1), display.Consent(s.Result == Summary)...)
}
