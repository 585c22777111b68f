package har

import (
	"bytes"
	"math"
	"strconv"
	"strings"

	"github.com/go-json-experiment/json/jsontext"

	"pocketcache/db"
	"pocketcache/internal/headers"
)

// An entry is the fields of HAR 1.2 that bear on caching, with those that tools add.
type entry struct {
	Pageref         text     `json:"pageref"`
	StartedDateTime text     `json:"startedDateTime"`
	Time            number   `json:"time"`
	Request         request  `json:"request"`
	Response        response `json:"response"`
	Timings         timings  `json:"timings"`
	Cache           struct {
		BeforeRequest text `json:"beforeRequest"`
	} `json:"cache"`

	FromCache    text `json:"_fromCache"`    // Chrome
	ResourceType text `json:"_resourceType"` // Chrome
	FetchType    text `json:"_fetchType"`    // Safari

	// These are our own tour's.
	Visit         number `json:"_visit"`
	TopSite       text   `json:"_topSite"`
	FrameSite     text   `json:"_frameSite"`
	IsPreload     text   `json:"_isLinkPreload"`
	IsUpdateCheck text   `json:"_isUpdateCheck"`
	ByWorker      text   `json:"_byServiceWorker"`
}

type request struct {
	Method  text    `json:"method"`
	URL     text    `json:"url"`
	Headers []field `json:"headers"`
}

type response struct {
	Status      number  `json:"status"`
	StatusText  text    `json:"statusText"`
	Headers     []field `json:"headers"`
	RedirectURL text    `json:"redirectURL"`
	HeadersSize number  `json:"headersSize"`
	BodySize    number  `json:"bodySize"`
	Content     struct {
		Size        number   `json:"size"`
		Compression number   `json:"compression"`
		MimeType    text     `json:"mimeType"`
		Text        bodyText `json:"text"`
		Encoding    text     `json:"encoding"`
		Digest      text     `json:"_digest"` // our own tour
		SHA256      text     `json:"_sha256"` // the same
	} `json:"content"`

	TransferSize     number `json:"_transferSize"`            // Chrome, Safari, Playwright
	Error            text   `json:"_error"`                   // Chrome, mitmproxy
	FailureText      text   `json:"_failureText"`             // Playwright
	ViaServiceWorker text   `json:"_fetchedViaServiceWorker"` // Chrome
}

// timings are in milliseconds. Connect includes TLS.
type timings struct {
	Blocked number `json:"blocked"`
	DNS     number `json:"dns"`
	Connect number `json:"connect"`
	Send    number `json:"send"`
	Wait    number `json:"wait"`
	Receive number `json:"receive"`
}

type field struct {
	Name  text `json:"name"`
	Value text `json:"value"`
}

// A text takes any JSON value, as tools disagree on types. Null and false are empty.
type text string

func (t *text) UnmarshalJSONFrom(d *jsontext.Decoder) error {
	value, err := d.ReadValue()
	if err != nil {
		return err
	}
	switch kind := value.Kind(); {
	case kind == 'n', kind == 'f':
		*t = ""
	case kind != '"':
		*t = text(value)
	case bytes.IndexByte(value, '\\') < 0:
		*t = text(value[1 : len(value)-1])
	default:
		unquoted, _ := jsontext.AppendUnquote(nil, value) // its only complaint can be invalid UTF-8
		*t = text(unquoted)
	}
	return nil
}

// A number may be quoted. It is not known if it is absent, negative or no number.
type number struct {
	value float64 // 0 unless known
	known bool
	// denied says that it is negative, by which a tool says that it could not measure it.
	denied bool
}

func measured(value float64) number { return number{value: value, known: true} }

func (n *number) UnmarshalJSONFrom(d *jsontext.Decoder) error {
	raw, err := d.ReadValue()
	switch value, fault := strconv.ParseFloat(string(bytes.Trim(raw, `" `)), 64); {
	case fault != nil:
	case value >= 0:
		const ceiling = 1e15 // far past every limit, and safe to add and scale
		*n = measured(min(value, ceiling))
	default:
		*n = number{denied: true}
	}
	return err
}

func (n number) whole() int64 { return int64(n.value) }

func (n number) isZero() bool { return n.known && n.value == 0 }

// micros converts milliseconds.
func (n number) micros() int64 { return int64(math.Round(n.value * 1000)) }

// headerList leaves out HTTP/2's pseudo-headers, and parts the repeats that Chrome joins with line breaks.
func headerList(fields []field) headers.List {
	list := make(headers.List, 0, len(fields))
	for _, f := range fields {
		if strings.HasPrefix(string(f.Name), ":") {
			continue
		}
		for value := range strings.SplitSeq(string(f.Value), "\n") {
			list = append(list, headers.Field{Name: string(f.Name), Value: value})
		}
	}
	return list
}

// setTimes copies the durations. A connection that was reused has -1 for its set-up.
func (e *entry) setTimes(r *db.Record) {
	if e.Time.value > 0 {
		r.Total = e.Time.micros()
	}
	if t := e.Timings; t.Wait.known && (t.Wait.value > 0 || e.Time.value > 0) {
		r.Connect = t.DNS.micros() + t.Connect.micros()
		r.FirstByte = t.Blocked.micros() + r.Connect + t.Send.micros() + t.Wait.micros()
		if r.Total != db.Unknown { // some tools count a phase twice
			r.Connect, r.FirstByte = min(r.Connect, r.Total), min(r.FirstByte, r.Total)
		}
	}
}
