package observe

import (
	"bytes"
	"errors"
	"strconv"
	"strings"

	"github.com/chromedp/cdproto/cdp"
	"github.com/chromedp/cdproto/cdp/jsonv2"
	"github.com/chromedp/cdproto/network"

	"pocketcache/db"
	"pocketcache/internal/headers"
	"pocketcache/internal/record/chromium"
)

// These are the parts of the protocol's events that a record needs. cdproto's
// own types would also decode every cookie, certificate and stack trace.

type requestEvent struct {
	RequestID   network.RequestID `json:"requestId"`
	FrameID     cdp.FrameID       `json:"frameId"`
	DocumentURL string            `json:"documentURL"`
	Request     struct {
		URL       string                   `json:"url"`
		Fragment  string                   `json:"urlFragment"`
		Method    string                   `json:"method"`
		Headers   headerList               `json:"headers"`
		Priority  network.ResourcePriority `json:"initialPriority"`
		IsPreload bool                     `json:"isLinkPreload"`
	} `json:"request"`
	Timestamp float64              `json:"timestamp"` // seconds, monotonic
	WallTime  float64              `json:"wallTime"`
	Type      network.ResourceType `json:"type"`
	Initiator struct {
		Type network.InitiatorType `json:"type"`
	} `json:"initiator"`
	Redirect        *response `json:"redirectResponse"`
	RedirectHasWire bool      `json:"redirectHasExtraInfo"`
}

type responseEvent struct {
	RequestID network.RequestID    `json:"requestId"`
	FrameID   cdp.FrameID          `json:"frameId"`
	Timestamp float64              `json:"timestamp"`
	Type      network.ResourceType `json:"type"`
	Response  response             `json:"response"`
	HasWire   bool                 `json:"hasExtraInfo"`
}

type response struct {
	URL               string     `json:"url"`
	Status            int64      `json:"status"`
	Headers           headerList `json:"headers"`
	FromDiskCache     bool       `json:"fromDiskCache"`
	FromServiceWorker bool       `json:"fromServiceWorker"`
	FromPrefetchCache bool       `json:"fromPrefetchCache"`
	WireBytes         float64    `json:"encodedDataLength"` // so far
	Protocol          string     `json:"protocol"`
	Security          string     `json:"securityState"`
	Timing            *timing    `json:"timing"`
}

// timing is in milliseconds since RequestTime, or -1 for what did not happen.
type timing struct {
	RequestTime       float64 `json:"requestTime"`
	DNSStart          float64 `json:"dnsStart"`
	ConnectStart      float64 `json:"connectStart"`
	ConnectEnd        float64 `json:"connectEnd"`
	ReceiveHeadersEnd float64 `json:"receiveHeadersEnd"`
}

// wireRequestEvent and wireResponseEvent come from the network service, not the page.
type wireRequestEvent struct {
	RequestID network.RequestID `json:"requestId"`
	Headers   headerList        `json:"headers"`
}

type wireResponseEvent struct {
	RequestID   network.RequestID `json:"requestId"`
	Status      int64             `json:"statusCode"`
	Headers     jsonv2.Value      `json:"headers"`     // decoded only if need be
	HeadersText string            `json:"headersText"` // of HTTP/1
}

func (e *wireResponseEvent) clearSiteData() headers.List {
	const name = "Clear-Site-Data"
	var all headerList
	if !bytes.Contains(bytes.ToLower(e.Headers), []byte(`"clear-site-data"`)) || chromium.Decode(e.Headers, &all) != nil {
		return nil
	}
	return headers.List{{Name: name, Value: all.get(name)}}
}

// progressEvent serves for all that follow a response.
type progressEvent struct {
	RequestID    network.RequestID `json:"requestId"`
	Timestamp    float64           `json:"timestamp"`
	DecodedBytes int64             `json:"dataLength"`
	WireBytes    float64           `json:"encodedDataLength"`
	BodyBytes    float64           `json:"encodedBodyLength"` // from browsers newer than 156
	Canceled     bool              `json:"canceled"`
	Error        string            `json:"errorText"`
}

// A headerList decodes the protocol's headers: an object, in which newlines part the values of a repeated header.
type headerList headers.List

var errNotHeaders = errors.New("headers are not an object of strings")

func (l *headerList) UnmarshalJSONFrom(decoder *jsonv2.Decoder) error {
	if open, err := decoder.ReadToken(); err != nil || open.Kind() != '{' {
		return errors.Join(errNotHeaders, err)
	}
	*l = make(headerList, 0, 16)
	for {
		token, err := decoder.ReadToken()
		if err != nil || token.Kind() == '}' {
			return err
		}
		name := token.String()
		token, err = decoder.ReadToken()
		if err != nil || token.Kind() != '"' {
			return errors.Join(errNotHeaders, err)
		}
		for value := range strings.SplitSeq(token.String(), "\n") {
			*l = append(*l, headers.Field{Name: name, Value: value})
		}
	}
}

func (l headerList) get(name string) string {
	value, _ := headers.List(l).Get(name)
	return value
}

// A digest is request headers reduced to a fixed size each, kept until the response says which it varies on.
type digest []struct{ name, value uint64 }

const maxDigested = 64

func (l headerList) digest() digest {
	d := make(digest, min(len(l), maxDigested))
	for i := range d {
		d[i].name, d[i].value = nameFingerprint(l[i].Name), fingerprint(l[i].Value)
	}
	return d
}

// variant returns text that is equal for two requests when the named headers are, an absent one counting as empty.
func (d digest) variant(names []uint64) string {
	var text []byte
	for _, name := range names {
		text = append(strconv.AppendUint(text, name, 36), ':')
		for _, field := range d {
			if field.name == name && field.value != emptyFingerprint {
				text = append(strconv.AppendUint(text, field.value, 36), ',')
			}
		}
	}
	return string(text)
}

var emptyFingerprint = fingerprint("")

// fingerprint has no key, so its result is never stored as it is.
func fingerprint(text string) uint64 { return fnv1a(text, 0) }

// nameFingerprint is the same for any letter case.
func nameFingerprint(name string) uint64 { return fnv1a(name, 'a'-'A') }

// fnv1a hashes the bytes with the given bits set, and unlike hash/fnv without allocating.
func fnv1a(text string, set byte) uint64 {
	const offset, prime = 14695981039346656037, 1099511628211
	hash := uint64(offset)
	for i := range len(text) {
		hash = (hash ^ uint64(text[i]|set)) * prime
	}
	return hash
}

// caching parses the few request headers that say anything to a cache.
func (l headerList) caching() db.Caching {
	var relevant headers.List
	for _, field := range l {
		for _, name := range [...]string{"Cache-Control", "Pragma", "Range", "If-Match", "If-Unmodified-Since"} {
			if len(name) == len(field.Name) && strings.EqualFold(name, field.Name) {
				relevant = append(relevant, field)
			}
		}
	}
	return headers.Caching(relevant, nil)
}
