package textlog

import (
	"bytes"
	"errors"
	"fmt"

	"pocketcache/db"
	"pocketcache/internal/timestamp"
)

const (
	second     = timestamp.Second
	maxSeconds = timestamp.MaxSeconds
)

// setMethod reads the row's method, and returns Request unless it opens a tunnel.
func (r *Row) setMethod(name []byte) Verdict {
	switch {
	case string(name) == "GET":
		r.Method = db.MethodGet
	case equalFold(name, "CONNECT"):
		return Tunnel
	default:
		r.Method = db.ParseMethod(string(name))
	}
	return Request
}

// isMethod reports whether a word could be a method.
func isMethod(word []byte) bool {
	for _, c := range word {
		if (c|0x20)-'a' >= 26 && c != '-' && c != '_' {
			return false
		}
	}
	return len(word) > 1
}

// setStatus reads a status of three digits. A status of 0 means that no answer came.
func (r *Row) setStatus(text []byte) Verdict {
	status, ok := whole(text)
	switch {
	case ok && status == 0:
		return Failed
	case !ok || status < 100 || status > 999:
		return Broken
	}
	r.Status = uint16(status)
	return Request
}

// setLoggedSize takes what a server or proxy sent, once the method and status are set.
func (r *Row) setLoggedSize(sent int64) {
	r.ServedBy = db.SourceNetwork
	switch {
	case r.Status == 304:
		r.ServedBy = db.SourceRevalidated
	case r.Method == db.MethodHead, r.Status == 204:
		r.Size = 0 // anything sent was headers
	case sent == 0 && r.Status < 300 && r.Method == db.MethodGet:
		// The client left before the body, far more often than the file is empty.
	default:
		r.Size = sent
	}
}

// isLocal knows URLs that a browser answers by itself.
func isLocal(url []byte) bool {
	return len(url) > len("data:") && (url[4] == ':' || url[5] == ':') &&
		(hasPrefixFold(url, "data:") || hasPrefixFold(url, "blob:") || hasPrefixFold(url, "about:"))
}

// hasScheme reports whether the text starts as a full URL does.
func hasScheme(url []byte) bool {
	slash := bytes.IndexByte(url, '/')
	return slash > 1 && url[slash-1] == ':' && slash+1 < len(url) && url[slash+1] == '/'
}

// setHost makes the host part of the object's name, unless that is a full URL.
func (r *Row) setHost(host []byte, scratch *Scratch) {
	if len(host) == 0 || isDash(host) || hasScheme(r.Object) {
		return
	}
	// The space keeps host "a" with object "b1" apart from host "ab" with object "1".
	r.Object = scratch.join(host, []byte(" "), r.Object)
	r.Host = r.Object[:len(host)]
	for i, c := range r.Host {
		if c-'A' < 26 {
			r.Host[i] = c | 0x20
		}
	}
}

// setDate reads the row's time. Only an ambiguous date is an error.
func (r *Row) setDate(text []byte, order timestamp.Order, scratch *Scratch) (Verdict, error) {
	if len(text) == 0 || !bytes.Equal(text, scratch.stamp) {
		t, err := timestamp.Parse(text, order)
		if errors.Is(err, timestamp.ErrAmbiguous) {
			return Broken, fmt.Errorf("the date %s is ambiguous: %w; add --date-order dmy or --date-order mdy", quoted(text), err)
		}
		if err != nil {
			return Broken, nil
		}
		scratch.stamp, scratch.time = text, t
	}
	r.Time, r.UTCOffset = scratch.time.Micros, scratch.time.Offset
	return Request, nil
}

// quoted makes a value from a file fit for a message.
func quoted(text []byte) string { return fmt.Sprintf("%.40q", text) }
