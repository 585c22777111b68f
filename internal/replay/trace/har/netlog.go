package har

import (
	"errors"
	"fmt"
	"io"
	"maps"
	"regexp"
	"slices"
	"strings"

	"pocketcache/internal/headers"
	"pocketcache/internal/replay/trace/stream"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"
)

var netLogStart = regexp.MustCompile(`^\s*\{\s*("type"\s*:\s*"constants"\s*,\s*)?"constants"\s*:`)

// IsNetLog reports whether the text starts as Chrome's NetLog does.
func IsNetLog(head []byte) bool { return netLogStart.Match(head) }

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

// params are those of all the events that are read.
type params struct {
	URL          text   `json:"url"`
	Method       text   `json:"method"`
	Initiator    text   `json:"initiator"`
	IsolationKey text   `json:"network_isolation_key"`
	RequestType  text   `json:"request_type"`
	LoadFlags    number `json:"load_flags"`
	Annotation   number `json:"traffic_annotation"`
	Headers      []text `json:"headers"`
	ByteCount    number `json:"byte_count"`
	Host         text   `json:"host"`
	NetError     int    `json:"net_error"`
}

// A netLog turns each hop of each of a file's requests into an entry.
type netLog struct {
	document
	constants
	names       map[int]string // of the events that are read
	sourceNames map[int]string
	open        map[int]*job    // by source
	earlier     map[string]*job // by URL, the last that the server answered in full
	flush       func() error    // passes on the entries so far

	certificates
	privateTabs
}

// ReadNetLog visits a file's requests in the order in which they ended. It returns warnings as [Reader.Read] does.
func (r *Reader) ReadNetLog(file io.Reader, visit func(*Request) error) (warnings []string, err error) {
	r.start()
	source := stream.NewJSON(file, maxValueBytes, errLongValue)
	l := &netLog{
		document: document{decoder: source.Decoder, texts: map[string]string{}}, open: map[int]*job{}, earlier: map[string]*job{},
		certificates: certificates{checking: map[int]string{}, isBad: map[string]bool{}},
		privateTabs:  privateTabs{kept: r.KeepPrivate, sites: map[string]bool{}},
	}
	l.flush = func() error {
		for _, s := range l.entries {
			r.number(s)
			if err := visit(&s.Request); err != nil {
				return err
			}
		}
		l.entries = l.entries[:0]
		return nil
	}
	for err == nil { // the file is one object, or has one on each line
		err = l.readObject()
	}
	switch {
	case source.Err != nil:
		return nil, source.Err
	case errors.Is(err, io.ErrUnexpectedEOF) && l.hasEntries:
		warnings = append(warnings, "was cut off, as when the browser is killed. It is read as far as it goes.")
	case !errors.Is(err, io.EOF):
		return nil, explain(err, 0)
	case !l.hasEntries:
		return nil, errors.New(`this NetLog has no "events"; save it again from chrome://net-export`)
	}
	for _, id := range slices.Sorted(maps.Keys(l.open)) {
		l.open[id].failed = true
		l.finish(l.open[id])
	}
	err = l.flush()
	return append(warnings, l.warning(), r.hiddenVariants()), err
}

// readObject reads a whole log, or one of its lines: a bare event, or anything under its name.
func (l *netLog) readObject() error {
	if l.Events == nil {
		return l.members(l.readMember)
	}
	var line struct {
		event
		Type      jsontext.Value `json:"type"` // a number only in a bare event
		Wrapped   *event         `json:"event"`
		Constants jsontext.Value `json:"constants"`
	}
	if err := l.explainEvent(json.UnmarshalDecode(l.decoder, &line)); err != nil {
		return err
	}
	switch {
	case line.Constants != nil:
		return errors.New("another NetLog begins inside this one; give each as a file of its own")
	case line.Wrapped != nil:
		return l.follow(line.Wrapped)
	case json.Unmarshal(line.Type, &line.event.Type) == nil:
		return l.follow(&line.event)
	}
	return nil
}

func (l *netLog) readMember(name string) error {
	switch name {
	case "constants":
		return l.readConstants()
	case "events":
		return l.readEvents()
	}
	return l.decoder.SkipValue()
}

func (l *netLog) readConstants() error {
	value, err := l.decoder.ReadValue()
	if err != nil {
		return err
	}
	if json.Unmarshal(value, &l.constants, lenient) != nil || l.Events["URL_REQUEST_START_JOB"] == 0 {
		return errors.New("the constants of this NetLog can't be read; save it again from chrome://net-export")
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
	return nil
}

func (l *netLog) readEvents() error {
	if err := l.expect('[', "a list of events"); err != nil {
		return err
	}
	l.hasEntries = true
	var e event
	for l.decoder.PeekKind() != ']' {
		e = event{Params: e.Params[:0]}
		if err := l.explainEvent(json.UnmarshalDecode(l.decoder, &e)); err != nil {
			return err
		}
		if err := l.follow(&e); err != nil {
			return err
		}
	}
	_, err := l.decoder.ReadToken()
	return err
}

func (l *netLog) explainEvent(err error) error {
	if errors.As(err, new(*json.SemanticError)) && !errors.Is(err, io.ErrUnexpectedEOF) {
		return fmt.Errorf("byte %d: this is no event of a NetLog; save the file again", l.decoder.InputOffset())
	}
	return err
}

func (e *event) params() (p params) {
	if len(e.Params) > 0 {
		_ = json.Unmarshal(e.Params, &p, stream.LenientJSON) // what can't be read is absent
	}
	return p
}

func (l *netLog) follow(e *event) error {
	l.hasEntries = true
	asking := l.askingCache
	l.askingCache = nil
	switch source := l.sourceNames[e.Source.Type]; {
	case source == "MEMORY_CACHE_ENTRY" && asking != nil:
		l.notePrivate(asking)
	case source == "CERT_VERIFIER_JOB" && e.Type == l.Events["CERT_VERIFIER_JOB"]:
		l.noteCheck(e.Source.ID, e.params())
	case source == "URL_REQUEST" && l.names[e.Type] != "":
		l.followRequest(l.names[e.Type], e)
		return l.flush()
	}
	return nil
}

func (l *netLog) followRequest(name string, e *event) {
	p := e.params()
	j, begins, ends := l.open[e.Source.ID], e.Phase == l.Phases["PHASE_BEGIN"], e.Phase == l.Phases["PHASE_END"]
	switch {
	case name == "REQUEST_ALIVE" && begins:
		l.open[e.Source.ID] = &job{annotation: p.Annotation}
		return
	case name == "URL_REQUEST_START_JOB" && begins && p.URL != "":
		next := &job{params: p, began: e.Time.value}
		if j != nil {
			l.finish(j)
			next.annotation = j.annotation
		}
		l.open[e.Source.ID] = next
		return
	case j == nil: // it began before the log did
		return
	}
	j.ended = e.Time.value
	if !strings.HasPrefix(name, "HTTP_CACHE_") { // whose errors say only that there is no copy
		j.failed = j.failed || p.NetError < 0
	}
	jobEvents[name](j, &p)
	switch {
	case strings.HasPrefix(name, "HTTP_CACHE_") && begins:
		j.askedCache, l.askingCache = true, j
	case name == "URL_REQUEST_DELEGATE_SSL_CERTIFICATE_ERROR":
		l.isBad[headers.Host(string(j.URL))] = true
	case name == "REQUEST_ALIVE" && ends:
		l.finish(j)
		delete(l.open, e.Source.ID)
	}
}
