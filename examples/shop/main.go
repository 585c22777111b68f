// Shop is the small, synthetic app of docs/tutorial.md. It has two common caching mistakes, which -fixed mends.
package main

import (
	"flag"
	"fmt"
	"log"
	"net"
	"net/http"
	"strings"
	"time"
)

var (
	port  = flag.String("port", "8421", "the port to listen on")
	fixed = flag.Bool("fixed", false, "mend the mistakes")
)

const (
	forAYear      = "max-age=31536000"
	photosPerPage = 12
)

func main() {
	flag.Parse()
	http.HandleFunc("/{$}", page)
	http.HandleFunc("/sale", page)
	http.HandleFunc("/style.css", file("text/css", forAYear, "/*%s*/", 40_000))
	http.HandleFunc("/photos/", file("image/svg+xml", forAYear, `<svg xmlns="http://www.w3.org/2000/svg"><!--%s--></svg>`, 60_000))
	http.HandleFunc("/app.3f9a1c2e.js", file("text/javascript", scriptCaching(), "/*%s*/", 400_000))

	listener, err := net.Listen("tcp", "127.0.0.1:"+*port)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("The shop is at http://localhost:%s/\n", *port)
	log.Fatal(http.Serve(listener, nil))
}

// scriptCaching is the first mistake: a script may not be stored, though its name changes with its content.
func scriptCaching() string {
	if *fixed {
		return forAYear
	}
	return "no-store"
}

// signature is the second: a photo's link expires a day from this very moment, so its URL is new at every visit.
func signature() string {
	expires := time.Now().Add(24 * time.Hour)
	if *fixed {
		expires = expires.Truncate(24 * time.Hour).Add(24 * time.Hour)
	}
	return fmt.Sprintf("%x", expires.UnixNano())
}

func page(w http.ResponseWriter, r *http.Request) {
	w.Header().Set("Cache-Control", "no-store")
	html := `<!doctype html><title>A synthetic shop</title><link rel=icon href="data:,"><link rel=stylesheet href=/style.css><script src=/app.3f9a1c2e.js></script>`
	first := 0
	if r.URL.Path == "/sale" {
		first = photosPerPage
	}
	for n := first; n < first+photosPerPage; n++ {
		html += fmt.Sprintf(`<img src="/photos/%d.svg?signature=%s">`, n, signature())
	}
	_, _ = fmt.Fprint(w, html) // the browser may have gone
}

// file serves a body of about the given bytes, which differs by path.
func file(contentType, cacheControl, layout string, bytes int) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Content-Type", contentType)
		w.Header().Set("Cache-Control", cacheControl)
		body := fmt.Sprintf(layout, r.URL.Path+strings.Repeat(".", bytes))
		http.ServeContent(w, r, "", time.Time{}, strings.NewReader(body))
	}
}
