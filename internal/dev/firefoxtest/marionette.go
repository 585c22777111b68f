package firefoxtest

import (
	"bufio"
	"encoding/json"
	"fmt"
	"io"
	"net"
	"time"
)

// marionette is Firefox's own remote protocol. Unlike WebDriver BiDi, it can install an add-on for good, and run Firefox's own code.
type marionette struct {
	conn   net.Conn
	reader *bufio.Reader
	calls  int
}

func dialMarionette(port string) (*marionette, error) {
	conn, err := net.Dial("tcp", net.JoinHostPort("127.0.0.1", port))
	if err != nil {
		return nil, err
	}
	m := &marionette{conn: conn, reader: bufio.NewReader(conn)}
	_, err = m.receive() // its greeting
	return m, err
}

func (m *marionette) receive() ([]byte, error) {
	var length int
	if _, err := fmt.Fscanf(m.reader, "%d:", &length); err != nil {
		return nil, err
	}
	message := make([]byte, length)
	_, err := io.ReadFull(m.reader, message)
	return message, err
}

// parameters are those of all commands in use.
type parameters struct {
	URL                 string `json:"url,omitempty"`
	Script              string `json:"script,omitempty"`
	Value               string `json:"value,omitempty"`
	Using               string `json:"using,omitempty"`
	ID                  string `json:"id,omitempty"`
	Text                string `json:"text,omitempty"`
	Path                string `json:"path,omitempty"`
	Type                string `json:"type,omitempty"`
	Handle              string `json:"handle,omitempty"`
	Private             bool   `json:"private,omitempty"`
	AcceptInsecureCerts bool   `json:"acceptInsecureCerts,omitempty"`
	Timeouts            struct {
		Script int64 `json:"script"`
	} `json:"timeouts,omitzero"`
}

const commandPatience = 5 * time.Minute

// call returns a command's result.
func (m *marionette) call(command string, p parameters) (json.RawMessage, error) {
	m.calls++
	arguments, err := json.Marshal(p)
	if err == nil {
		err = m.conn.SetDeadline(time.Now().Add(commandPatience))
	}
	if err != nil {
		return nil, err
	}
	request := fmt.Sprintf("[0,%d,%q,%s]", m.calls, command, arguments)
	if _, err := fmt.Fprintf(m.conn, "%d:%s", len(request), request); err != nil {
		return nil, err
	}
	message, err := m.receive()
	if err != nil {
		return nil, fmt.Errorf("%s: %w", command, err)
	}
	var reply [4]json.RawMessage // kind, number, error and result
	if err := json.Unmarshal(message, &reply); err != nil {
		return nil, err
	}
	if string(reply[2]) != "null" {
		return nil, fmt.Errorf("%s: %.600s", command, reply[2])
	}
	return reply[3], nil
}
