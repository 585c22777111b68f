package stream

import (
	"io"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"
)

// LenientJSON is for tools that write text which is not UTF-8, and repeat names.
var LenientJSON = json.JoinOptions(jsontext.AllowInvalidUTF8(true), jsontext.AllowDuplicateNames(true))

// JSON is a decoder that holds no more than a limit at once.
type JSON struct {
	*jsontext.Decoder
	Err error // why reading failed, which the decoder's own error would hide

	r           io.Reader
	read, limit int64
	tooLong     error
}

// NewJSON fails with tooLong at a value of more than limit bytes.
func NewJSON(r io.Reader, limit int64, tooLong error) *JSON {
	j := &JSON{r: r, limit: limit, tooLong: tooLong}
	j.Decoder = jsontext.NewDecoder(j, LenientJSON)
	return j
}

// Read is for the decoder.
func (j *JSON) Read(p []byte) (int, error) {
	if j.read-j.InputOffset() > j.limit {
		j.Err = j.tooLong
		return 0, j.Err
	}
	// The decoder scans an unfinished value anew after each read, so reads have to be full ones.
	n, atEnd, err := Fill(j.r, p[:min(int64(len(p)), j.limit/8)])
	j.read, j.Err = j.read+int64(n), err
	if atEnd {
		return n, io.EOF
	}
	return n, err
}
