package chromium

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"io"

	"github.com/chromedp/cdproto"
	"github.com/chromedp/cdproto/target"
	"github.com/chromedp/chromedp"
)

const (
	// maxMessage is room for the longest URL (2 MiB) and headers that Chromium accepts. Only a data: URL needs more.
	maxMessage = 4 << 20
	// pipeBuffer lets one read empty the system's pipe.
	pipeBuffer = 64 << 10
)

// errUnreadable is about one message: the next can be read.
var errUnreadable = errors.New("a message from the browser is too long, or is not JSON")

// A pipe is chromedp's, with a Read that bounds the size of a message and does not parse an event twice.
type pipe struct {
	*chromedp.PipeConn
	events *bufio.Reader
	most   int    // bytes of a message
	long   []byte // gathers a message that is larger than the buffer
}

// NewPipe returns the transport over a browser's two debugging pipes.
func NewPipe(events io.ReadCloser, commands io.WriteCloser) chromedp.Transport {
	return newPipe(events, commands)
}

func newPipe(events io.ReadCloser, commands io.WriteCloser) *pipe {
	return &pipe{most: maxMessage, PipeConn: chromedp.NewPipeConn(events, commands), events: bufio.NewReaderSize(events, pipeBuffer)}
}

// Read gives a message whose Params last until the next Read.
func (p *pipe) Read(_ context.Context, message *cdproto.Message) error {
	text, err := p.next()
	if err == nil && !splitEvent(text, message) && Decode(text, message) != nil {
		return errUnreadable
	}
	return err
}

// next returns a message without the zero byte that ends it.
func (p *pipe) next() ([]byte, error) {
	text, err := p.events.ReadSlice(0)
	if errors.Is(err, bufio.ErrBufferFull) {
		p.long = append(p.long[:0], text...)
		for errors.Is(err, bufio.ErrBufferFull) {
			text, err = p.events.ReadSlice(0)
			if len(p.long) <= p.most {
				p.long = append(p.long, text...)
			}
		}
		text = p.long
		if err == nil && len(text) > p.most {
			return nil, errUnreadable
		}
	}
	return bytes.TrimSuffix(text, []byte{0}), err
}

// splitEvent takes apart the layout in which Chromium writes a target's events:
//
//	{"method":"…","params":{…},"sessionId":"…"}
//
// It reports false for any other. Whoever decodes the parameters checks them.
func splitEvent(text []byte, message *cdproto.Message) bool {
	const sessionKey = `,"sessionId":"`
	text, opens := bytes.CutPrefix(text, []byte(`{"method":"`))
	text, closes := bytes.CutSuffix(text, []byte(`"}`))
	method, rest, _ := bytes.Cut(text, []byte(`","params":`))
	session := bytes.LastIndexByte(rest, '"') + 1
	params, found := bytes.CutSuffix(rest[:session], []byte(sessionKey))
	if !opens || !closes || !found || bytes.ContainsAny(method, `"\`) {
		return false
	}
	message.Method, message.Params, message.SessionID = cdproto.MethodType(method), params, target.SessionID(rest[session:])
	return true
}
