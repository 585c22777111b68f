// Package netlog follows the events of Chromium's NetLog, and gathers them by request.
package netlog

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"strconv"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"
)

// ErrCutOff is the error of a log that has been read as far as it goes.
var ErrCutOff = errors.New("was cut off, as when the browser is killed")

// constants give the numbers of a NetLog their meaning, which changes with each version.
type constants struct {
	Events     map[string]int `json:"logEventTypes"`
	Sources    map[string]int `json:"logSourceType"`
	Phases     map[string]int `json:"logEventPhase"`
	LoadFlags  map[string]int `json:"loadFlag"`
	TickOffset number         `json:"timeTickOffset"` // in milliseconds, as all times are
}

type event struct {
	Type   int    `json:"type"`
	Phase  int    `json:"phase"`
	Time   number `json:"time"`
	Source struct {
		ID   int `json:"id"`
		Type int `json:"type"`
	} `json:"source"`
	Params jsontext.Value `json:"params"`
}

// A number may be quoted. It is 0 if it is negative or no number.
type number float64

func (n *number) UnmarshalJSON(raw []byte) error {
	const ceiling = 1e15 // far past every limit, and safe to add and scale
	if value, err := strconv.ParseFloat(string(bytes.Trim(raw, `" `)), 64); err == nil && value > 0 {
		*n = number(min(value, ceiling))
	}
	return nil
}

type reader struct {
	constants
	decoder     *jsontext.Decoder
	each        func(*Job) error
	err         error // that each returned, or that says more than the decoder's
	hasEvents   bool
	names       map[int]string // of the events that are read
	sourceNames map[int]string
	open        map[int]*Job // by source

	certificates
	privateTabs
}

// Read passes on each hop of each request when it has ended. The log is one object, or has one on each line.
func Read(decoder *jsontext.Decoder, each func(*Job) error) (err error) {
	l := &reader{
		decoder: decoder, each: each, open: map[int]*Job{},
		certificates: certificates{checking: map[int]string{}, isBad: map[string]bool{}},
		privateTabs:  privateTabs{sites: map[string]bool{}},
	}
	for err == nil && l.err == nil {
		err = l.readObject()
	}
	switch {
	case l.err != nil:
		return l.err
	case errors.Is(err, io.ErrUnexpectedEOF) && l.hasEvents:
		err = ErrCutOff
	case errors.As(err, new(*json.SemanticError)) && !errors.Is(err, io.ErrUnexpectedEOF):
		return fmt.Errorf("byte %d: this is no event of a NetLog; save the file again", decoder.InputOffset())
	case !errors.Is(err, io.EOF):
		return err
	case !l.hasEvents:
		return errors.New(`this NetLog has no "events"; save it again from chrome://net-export`)
	default:
		err = nil
	}
	for _, id := range slices.Sorted(maps.Keys(l.open)) {
		l.open[id].Failed = true
		l.finish(l.open[id])
	}
	if l.err != nil {
		return l.err
	}
	return err
}

// A member reads its value as the decoder comes to it.
type member func() error

func (m member) UnmarshalJSONFrom(*jsontext.Decoder) error { return m() }

// readObject reads a whole log, or one of its lines: a bare event, or anything under its name.
func (l *reader) readObject() error {
	object := struct {
		event
		Type      jsontext.Value `json:"type"` // a number only in a bare event
		Wrapped   *event         `json:"event"`
		Constants member         `json:"constants"`
		Events    member         `json:"events"`
	}{Constants: l.readConstants, Events: l.readEvents}
	switch err := json.UnmarshalDecode(l.decoder, &object); {
	case err != nil:
		return err
	case object.Wrapped != nil:
		l.follow(object.Wrapped)
	case json.Unmarshal(object.Type, &object.event.Type) == nil:
		l.follow(&object.event)
	}
	return nil
}

func (l *reader) readConstants() error {
	value, err := l.decoder.ReadValue()
	switch {
	case err != nil:
		return err
	case l.Events != nil:
		l.err = errors.New("another NetLog begins inside this one; give each as a file of its own")
	case json.Unmarshal(value, &l.constants, l.decoder.Options()) != nil || l.Events["URL_REQUEST_START_JOB"] == 0:
		l.err = errors.New("the constants of this NetLog can't be read; save it again from chrome://net-export")
	}
	l.names, l.sourceNames = map[int]string{}, map[int]string{}
	for name, code := range l.Sources {
		l.sourceNames[code] = name
	}
	for name := range jobEvents {
		if code, known := l.Events[name]; known {
			l.names[code] = name
		}
	}
	return l.err
}

func (l *reader) readEvents() error {
	if token, err := l.decoder.ReadToken(); err != nil || token.Kind() != '[' {
		return errors.Join(err, errors.New("not a list"))
	}
	l.hasEvents = true
	var e event
	for l.decoder.PeekKind() != ']' {
		e = event{Params: e.Params[:0]}
		if err := json.UnmarshalDecode(l.decoder, &e); err != nil {
			return err
		}
		l.follow(&e)
		if l.err != nil {
			return l.err
		}
	}
	_, err := l.decoder.ReadToken()
	return err
}

func (e *event) params() (p params) {
	if len(e.Params) > 0 {
		_ = json.Unmarshal(e.Params, &p, jsontext.AllowInvalidUTF8(true), jsontext.AllowDuplicateNames(true)) // what can't be read is absent
	}
	return p
}

func (l *reader) follow(e *event) {
	l.hasEvents = true
	asking := l.askingCache
	l.askingCache = nil
	switch source := l.sourceNames[e.Source.Type]; {
	case source == "MEMORY_CACHE_ENTRY" && asking != nil:
		l.notePrivate(asking)
	case source == "CERT_VERIFIER_JOB" && e.Type == l.Events["CERT_VERIFIER_JOB"]:
		l.noteCheck(e.Source.ID, e.params())
	case source == "URL_REQUEST" && l.names[e.Type] != "":
		l.followRequest(l.names[e.Type], e)
	}
}
