package main

import (
	"context"
	"embed"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"os"

	"pocketcache/capture"
)

//go:embed clients/workbox.html clients/workbox.js
var workboxClient embed.FS

// workboxFolder holds Workbox's own scripts, which scripts/validate unpacks from npm.
var workboxFolder = os.Getenv("POCKETCACHE_WORKBOX")

func serveWorkbox(mux *http.ServeMux) {
	for path, name := range map[string]string{"/register": "clients/workbox.html", "/worker.js": "clients/workbox.js"} {
		mux.HandleFunc("GET "+path, func(w http.ResponseWriter, r *http.Request) { http.ServeFileFS(w, r, workboxClient, name) })
	}
	mux.Handle("GET /workbox/", http.StripPrefix("/workbox/", http.FileServer(http.Dir(workboxFolder))))
}

// playWorkbox takes the stage's size for a number of entries.
func playWorkbox(ctx context.Context, s *stage, page string) error {
	if workboxFolder == "" {
		return errors.New("name the folder of Workbox's scripts in POCKETCACHE_WORKBOX")
	}
	address, err := url.Parse(page)
	if err != nil {
		return err
	}
	origin := address.Scheme + "://" + address.Host
	return s.record(ctx, capture.Options{
		Open:         fmt.Sprintf("%s/register?entries=%d&page=%s", origin, s.size, url.QueryEscape(page)),
		BrowserFlags: []string{"--unsafely-treat-insecure-origin-as-secure=" + origin},
	})
}
