package har

import (
	"bytes"
	"crypto/sha256"
	"encoding/base64"
	"fmt"
	"strings"

	"github.com/go-json-experiment/json/jsontext"

	"pocketcache/internal/headers"
)

// A bodyText is the text of an entry's body. It is valid only until the next entry is read.
type bodyText []byte

func (t *bodyText) UnmarshalJSONFrom(d *jsontext.Decoder) error {
	value, err := d.ReadValue()
	if err != nil || value.Kind() != '"' {
		return err
	}
	*t = bodyText(value[1 : len(value)-1])
	if bytes.IndexByte(*t, '\\') >= 0 {
		*t, _ = jsontext.AppendUnquote(make([]byte, 0, len(*t)), value) // its only complaint can be invalid UTF-8
	}
	return nil
}

func (r *response) isInBase64() bool { return strings.EqualFold(string(r.Content.Encoding), "base64") }

// textBytes returns the size of the body by its text.
func (r *response) textBytes() int {
	if r.isInBase64() {
		return len(bytes.TrimRight(r.Content.Text, "=")) * 3 / 4
	}
	return len(r.Content.Text)
}

// addBody takes the digest of any body that the entry has, and keeps that of a script or a style sheet.
func (n *Note) addBody(r *response) {
	n.SHA256 = string(r.Content.SHA256)
	body := []byte(r.Content.Text)
	if r.isInBase64() {
		var err error
		if body, err = base64.StdEncoding.AppendDecode(nil, body); err != nil {
			return
		}
	}
	// Some tools cut a long text short. Another character set changes its length by less.
	if len(body) == 0 || int64(len(body)) < n.ContentBytes*9/10 {
		return
	}
	n.SHA256 = fmt.Sprintf("%x", sha256.Sum256(body))
	if headers.IsScriptOrStyle(string(r.Content.MimeType)) && len(body) <= headers.LongestKeptBody {
		n.Body = bytes.Clone(body)
	}
}
