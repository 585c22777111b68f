package main

import (
	"crypto/tls"
	"io"
	"log"
	"net"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"

	"pocketcache/internal/dev/testsite"
)

// A stage is where an engine runs: a folder of its own, and all the web that it can reach.
type stage struct {
	dir    string
	size   int64
	plain  *httptest.Server // also a proxy, whose tunnels all lead to secure
	secure *httptest.Server // nil without HTTPS
}

func newStage(parent string, size int64, https bool, site http.Handler) (*stage, error) {
	dir, err := os.MkdirTemp(parent, "run-")
	if err != nil {
		return nil, err
	}
	s := &stage{dir: dir, size: size}
	if https {
		chain, err := publicShapedChain()
		if err == nil {
			err = os.WriteFile(s.root(), chain.rootPEM, 0o600)
		}
		if err != nil {
			return nil, err
		}
		s.secure = httptest.NewUnstartedServer(site)
		s.secure.EnableHTTP2, s.secure.TLS = true, &tls.Config{Certificates: []tls.Certificate{chain.served}}
		s.secure.Config.ErrorLog = log.New(io.Discard, "", 0) // an engine's own traffic fails its handshakes
		s.secure.StartTLS()
	}
	s.plain = testsite.Proxy(site, func(string) string {
		if !https {
			return ""
		}
		return s.secure.Listener.Addr().String()
	})
	return s, nil
}

// root is the file of the certificate to trust.
func (s *stage) root() string { return s.path("root.pem") }

func (s *stage) path(name string) string { return filepath.Join(s.dir, name) }

func (s *stage) proxyPort() string {
	_, port, _ := net.SplitHostPort(s.plain.Listener.Addr().String())
	return port
}

func (s *stage) close() {
	s.plain.Close()
	if s.secure != nil {
		s.secure.Close()
	}
}
