package har

import (
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"

	"pocketcache/internal/replay/trace/stream"
)

// maxValueBytes limits one entry, with its body, which is all of a file that is held at once.
const maxValueBytes = 256 << 20

var errLongValue = fmt.Errorf("an entry passes the limit of %d MiB; save the HAR without content", maxValueBytes>>20)

var lenient = json.JoinOptions(stream.LenientJSON, json.MatchCaseInsensitiveNames(true))

// A document is what is kept of a HAR file.
type document struct {
	creator    creator
	pages      []page
	problems   []text    // of our own tour
	failures   []Failure // the same; nil if the file does not say
	entries    []*summary
	hasEntries bool
	keepsNotes bool

	decoder *jsontext.Decoder
	texts   map[string]string // request headers repeat, so each is kept once
}

type creator struct{ Name, Version text }

type page struct{ ID, Title text }

// decode reads one HAR document, or several one after another.
func decode(r io.Reader, keepNotes bool, each func(*document) error) error {
	source := stream.NewJSON(r, maxValueBytes, errLongValue)
	for entries := 0; ; {
		d := &document{decoder: source.Decoder, keepsNotes: keepNotes, texts: map[string]string{}}
		err := d.members(func(name string) error {
			if name == "log" {
				return d.members(d.logMember)
			}
			return d.decoder.SkipValue()
		})
		entries += len(d.entries)
		switch {
		case source.Err != nil:
			return source.Err
		case errors.Is(err, io.EOF) && d.decoder.InputOffset() > 0:
			return nil
		case err != nil:
			return explain(err, entries)
		case !d.hasEntries:
			return errors.New(`it is JSON, but has no "log" with "entries"; save it as HAR from the browser's network panel`)
		}
		if err := each(d); err != nil {
			return err
		}
	}
}

func explain(err error, entries int) error {
	var syntax *jsontext.SyntacticError
	switch {
	case errors.Is(err, io.ErrUnexpectedEOF), errors.Is(err, io.EOF):
		return fmt.Errorf("%w: its JSON stops after %d entries; save or copy it again", stream.ErrCutShort, entries)
	case errors.As(err, &syntax) && strings.Contains(syntax.Err.Error(), "max depth"):
		return fmt.Errorf("byte %d: its JSON is nested past the limit of 10,000 levels; check that this is a HAR file", syntax.ByteOffset)
	case errors.As(err, &syntax):
		return fmt.Errorf("byte %d, after %d entries: its JSON is damaged (%w); correct it, or save it again", syntax.ByteOffset, entries, syntax.Err)
	}
	return err
}

// members calls read with each name of an object, in lower case, to consume its value.
func (d *document) members(read func(name string) error) error {
	if err := d.expect('{', "an object"); err != nil {
		return err
	}
	for {
		token, err := d.decoder.ReadToken()
		if err != nil || token.Kind() == '}' {
			return err
		}
		if err := read(strings.ToLower(token.String())); err != nil {
			return err
		}
	}
}

func (d *document) expect(kind jsontext.Kind, what string) error {
	token, err := d.decoder.ReadToken()
	if err == nil && token.Kind() != kind {
		return fmt.Errorf("byte %d: HAR has %s here; check that this is a HAR file", d.decoder.InputOffset(), what)
	}
	return err
}

func (d *document) logMember(name string) error {
	if name == "entries" {
		return d.readEntries()
	}
	value, err := d.decoder.ReadValue()
	// The entries can be read without any of these, so a strange one is passed over.
	switch name {
	case "creator":
		_ = json.Unmarshal(value, &d.creator, lenient)
	case "_problems":
		_ = json.Unmarshal(value, &d.problems, lenient)
	case "_failures":
		_ = json.Unmarshal(value, &d.failures, lenient)
	case "pages":
		_ = json.Unmarshal(value, &d.pages, lenient)
	}
	return err
}

func (d *document) readEntries() error {
	if err := d.expect('[', "a list of entries"); err != nil {
		return err
	}
	d.hasEntries = true
	for d.decoder.PeekKind() != ']' {
		value, err := d.decoder.ReadValue()
		if err != nil {
			return err
		}
		var e entry
		if json.Unmarshal(value, &e, lenient) != nil {
			e = entry{}
		}
		d.entries = append(d.entries, d.summarise(&e))
	}
	_, err := d.decoder.ReadToken()
	return err
}
