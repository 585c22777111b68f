package bodydiff

import (
	"bytes"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/klauspost/compress/zstd"
)

func TestChangedReferences(t *testing.T) {
	for _, c := range []struct{ old, body, want string }{
		{`import"./a-Bx3_k9aQ.js";x()`, `import"./a-C7-pZw2m.js";x()`, "a-C7-pZw2m.js"},
		{`url(/f.1a2b3c4d.woff2)`, `url(/f.9f8e7d6c.woff2)`, "9f8e7d6c.woff2"},
		{`{1:"1a2b3c4d",2:"00aa11bb"}`, `{1:"9f8e7d6c",2:"22cc33dd"}`, "22cc33dd 9f8e7d6c"},
		{`commit="00aa11bb"`, `commit="22cc33dd"`, ""},
		{`import"./a-Bx3_k9aQ.js";x()`, `import"./a-C7-pZw2m.js";y()`, ""},
		{`a.previous.json()`, `a.response.json()`, ""},
		{`a+b`, `a-b`, ""},
		{`a-b`, `a+b`, ""},
	} {
		names := ChangedReferences([]byte(c.old), []byte(c.body), func(hash string) bool { return hash == "9f8e7d6c" })
		if got := strings.Join(names, " "); got != c.want {
			t.Errorf("%s: %q", c.body, got)
		}
	}
}

func TestAnyDifferenceGivesTheBodyBack(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 30 {
		old := make([]byte, 1+random.IntN(1<<random.IntN(19)))
		for i := range old {
			old[i] = "abcdefgh;"[random.IntN(9)]
		}
		body := slices.Insert(slices.Clone(old), random.IntN(len(old)), []byte("edit")...)
		sent, err := WithDictionary(old, body)
		if err != nil {
			t.Fatal(err)
		}
		decoder, err := zstd.NewReader(nil, zstd.WithDecoderDictRaw(0, old))
		if err != nil {
			t.Fatal(err)
		}
		got, err := decoder.DecodeAll(sent, nil) // its header is a frame to skip
		decoder.Close()
		if changed := ChangedBytes(old, body); err != nil || !bytes.Equal(got, body) || changed < 4 || changed > 300 {
			t.Errorf("%d bytes, of which %d changed: %v", len(old), changed, err)
		}
	}
}
