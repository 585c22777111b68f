package testsite

import (
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"strings"
)

// Proxy is all the web that a client can reach: the hosts under .test. A site answers plain
// requests. Tunnels lead to the address that secure gives for their host.
func Proxy(site http.Handler, secure func(host string) string) *httptest.Server {
	return httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		switch host := strings.TrimSuffix(r.Host, ":443"); {
		case !strings.HasSuffix(host, ".test"):
			w.Header().Set("Cache-Control", "no-store")
			w.WriteHeader(http.StatusForbidden)
		case r.Method == http.MethodConnect:
			tunnel(w, secure(host))
		default:
			site.ServeHTTP(w, r)
		}
	}))
}

func tunnel(w http.ResponseWriter, address string) {
	client, _, err := http.NewResponseController(w).Hijack()
	if err != nil {
		return
	}
	defer client.Close()
	site, err := net.Dial("tcp", address)
	if err != nil {
		return
	}
	_, _ = io.WriteString(client, "HTTP/1.1 200 OK\r\n\r\n")
	go func() {
		_, _ = io.Copy(site, client)
		_ = site.Close()
	}()
	_, _ = io.Copy(client, site)
}
