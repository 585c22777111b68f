// Package nginx serves a real documentation site from a real nginx on loopback, and reads its log.
//
// Every host has the same files, over TLS and compressed as they go. One whose name ends in
// [HTTP1] speaks HTTP/1.1, and any other HTTP/2. The pages of a host that starts with "split."
// take their static files from another site, which hides their sizes from timing entries.
package nginx

import (
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/sha256"
	"crypto/x509"
	"encoding/base64"
	"encoding/pem"
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"pocketcache/internal/dev/testenv"
	"pocketcache/internal/record/chromium"
)

// Docs is where Debian's python3-doc puts its pages.
const Docs = "/usr/share/doc/python3/html"

// HTTP1 ends the names of the hosts that don't speak HTTP/2.
const HTTP1 = "h1.test"

// Pages must be revalidated, and all else lasts an hour. Files from Put hide those of Docs.
const config = `daemon off; error_log stderr error; pid nginx.pid; events {}
http {
	types { text/html html; text/css css; text/javascript js; application/json json; image/svg+xml svg; image/png png; }
	client_body_temp_path tmp; proxy_temp_path tmp; fastcgi_temp_path tmp; uwsgi_temp_path tmp; scgi_temp_path tmp;
	log_format hits '$server_protocol https://$host$request_uri $status $body_bytes_sent';
	access_log access.log hits;
	ssl_certificate cert.pem; ssl_certificate_key key.pem;
	gzip on; gzip_vary on; gzip_types text/css text/javascript application/json image/svg+xml;
	map $sent_http_content_type $lifetime { ~html epoch; default 1h; }
	map $host $static { ~^split\.(.*)$ "https://static.cdn-$1/_static/"; default "/_static/"; }
	server {
		listen %s ssl; listen %s ssl http2;
		if ($host !~ \.test$) { return 444; }
		%s
	}
}`

const docsSite = `expires $lifetime;
		sub_filter '"../_static/' '"$static'; sub_filter '"_static/' '"$static'; sub_filter_once off; sub_filter_last_modified on;
		location / { root www; try_files $uri @docs; }
		location @docs { root ` + Docs + `; }`

// A Server runs until its test ends.
type Server struct {
	tb    testing.TB
	dir   string
	flags []string
	// addresses are those of HTTP/1.1 and of HTTP/2.
	addresses [2]string
}

// A Hit is a line of the log.
type Hit struct {
	Protocol, URL string
	Status, Bytes int64 // on HTTP/1.1, Bytes include the framing of chunks
}

// Start ends the test if nginx or the site is not installed.
func Start(tb testing.TB) *Server {
	tb.Helper()
	return start(tb, docsSite)
}

// Proxy serves an app at a URL on loopback in place of the documentation.
func Proxy(tb testing.TB, app string) *Server {
	tb.Helper()
	return start(tb, "location / { proxy_pass "+app+"; proxy_set_header Host $host; proxy_http_version 1.1; }")
}

// Serve has the given lines in its server's block.
func Serve(tb testing.TB, lines string) *Server {
	tb.Helper()
	return start(tb, lines)
}

func start(tb testing.TB, site string) *Server {
	tb.Helper()
	testenv.Long(tb)
	program, err := exec.LookPath("nginx")
	if _, docsErr := os.Stat(Docs); err != nil || docsErr != nil {
		testenv.Missing(tb, "nginx is not on the PATH, or Debian's python3-doc is not installed: scripts/test sees to both")
	}
	s := &Server{tb: tb, dir: tb.TempDir()}
	cmd := exec.Command(program, "-p", s.dir, "-c", "nginx.conf", "-e", "stderr")
	if os.Geteuid() == 0 { // or its worker could not read the test's folder
		cmd.Args = append(cmd.Args, "-g", "user root;")
	}
	// nginx takes over sockets that are open already, so that no port can be taken meanwhile.
	cmd.Env, cmd.Stderr = append(os.Environ(), "NGINX=3;4;"), tb.Output()
	addresses := &s.addresses
	for i := range addresses {
		listener, err := net.ListenTCP("tcp4", &net.TCPAddr{IP: net.IPv4(127, 0, 0, 1)})
		s.must(err)
		defer listener.Close()
		file, err := listener.File()
		s.must(err)
		defer file.Close()
		addresses[i], cmd.ExtraFiles = listener.Addr().String(), append(cmd.ExtraFiles, file)
	}
	s.write("nginx.conf", fmt.Appendf(nil, config, addresses[0], addresses[1], site))
	s.flags = append(chromium.QuietFlags(), "--ignore-certificate-errors-spki-list="+s.writeCertificate(),
		fmt.Sprintf("--host-resolver-rules=MAP *%s %s, MAP *.test %s, MAP * ~NOTFOUND", HTTP1, addresses[0], addresses[1]))
	s.write("access.log", nil) // so that it can be read at once
	s.must(cmd.Start())
	tb.Cleanup(func() {
		s.must(cmd.Process.Signal(syscall.SIGTERM))
		s.must(cmd.Wait())
	})
	return s
}

func (s *Server) must(err error) {
	s.tb.Helper()
	if err != nil {
		s.tb.Fatal(err)
	}
}

func (s *Server) write(name string, content []byte) {
	path := filepath.Join(s.dir, name)
	s.must(os.MkdirAll(filepath.Dir(path), 0o700))
	s.must(os.WriteFile(path, content, 0o600))
}

// writeCertificate returns the hash by which a browser is told to trust it.
func (s *Server) writeCertificate() string {
	key, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	s.must(err)
	template := &x509.Certificate{DNSNames: []string{"*.test"}, NotBefore: time.Now().Add(-time.Hour), NotAfter: time.Now().Add(time.Hour)}
	certificate, err := x509.CreateCertificate(rand.Reader, template, template, key.Public(), key)
	s.must(err)
	private, err := x509.MarshalPKCS8PrivateKey(key)
	s.must(err)
	public, err := x509.MarshalPKIXPublicKey(key.Public())
	s.must(err)
	s.write("cert.pem", pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: certificate}))
	s.write("key.pem", pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: private}))
	hash := sha256.Sum256(public)
	return base64.StdEncoding.EncodeToString(hash[:])
}

// Put gives a path its body, on every host.
func (s *Server) Put(path, body string) { s.write(filepath.Join("www", path), []byte(body)) }

// Flags make a browser trust the server, send it the requests for all hosts under .test, and make no others.
func (s *Server) Flags() []string { return s.flags }

// AddressOf returns where the server answers for a host.
func (s *Server) AddressOf(host string) string {
	if strings.HasSuffix(host, HTTP1) {
		return s.addresses[0]
	}
	return s.addresses[1]
}

// Log returns the answered requests so far.
func (s *Server) Log() (hits []Hit) {
	text, err := os.ReadFile(filepath.Join(s.dir, "access.log"))
	s.must(err)
	for line := range strings.Lines(string(text)) {
		var hit Hit
		if _, err := fmt.Sscan(line, &hit.Protocol, &hit.URL, &hit.Status, &hit.Bytes); err == nil {
			hits = append(hits, hit)
		}
	}
	return hits
}
