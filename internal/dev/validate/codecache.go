package main

import (
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"time"

	"github.com/urfave/cli/v2"

	"pocketcache/internal/record/chromium"
)

// codeCache loads a folder's scripts in one page, in several starts of Chromium, and measures the compiled code that it keeps.
func codeCache(c *cli.Context, dir string) error {
	site, sent, err := scriptSite(c.Args().First())
	if err != nil {
		return err
	}
	server := httptest.NewServer(site)
	defer server.Close()
	path, err := chromium.Find(browserPath)
	if err != nil {
		return err
	}
	flags := append(chromium.LoopbackFlags(server.Listener.Addr().String()), "http://www.site.test/")
	fmt.Printf("The scripts are %d bytes as sent, with gzip. Chromium's code cache has, in files:\n", sent)
	const loads, loadTime = 5, 4 * time.Second
	for load := range loads {
		browser, err := chromium.Launch(c.Context, chromium.Options{Path: path, Profile: dir, Headless: true, Flags: flags}, nil)
		if err != nil {
			return err
		}
		time.Sleep(loadTime)
		if err := browser.Quit(); err != nil {
			return err
		}
		var bytes int64
		files, _ := filepath.Glob(filepath.Join(dir, "HTTP Cache", "*", "Code Cache", "js", "*_0"))
		for _, name := range files {
			if file, err := os.Stat(name); err == nil {
				bytes += file.Size()
			}
		}
		fmt.Printf("after load %d: %8d bytes, %.2f times as much\n", load+1, bytes, float64(bytes)/float64(sent))
	}
	return nil
}

func scriptSite(folder string) (site *http.ServeMux, sent int, err error) {
	paths, _ := filepath.Glob(filepath.Join(folder, "*.js"))
	if folder == "" || paths == nil {
		return nil, 0, errors.New("name a folder with scripts, such as your app's bundles")
	}
	site = http.NewServeMux()
	page := "<!doctype html><body>"
	for n, path := range paths {
		script, err := os.ReadFile(path)
		if err != nil {
			return nil, 0, err
		}
		var packed bytes.Buffer
		packer := gzip.NewWriter(&packed)
		_, _ = packer.Write(script) // a buffer takes all
		_ = packer.Close()
		sent += packed.Len()
		page += fmt.Sprintf(`<script src="/%d.js"></script>`, n)
		site.HandleFunc(fmt.Sprintf("/%d.js", n), func(w http.ResponseWriter, _ *http.Request) {
			w.Header().Set("Cache-Control", aLongTime)
			w.Header().Set("Content-Type", "text/javascript")
			w.Header().Set("Content-Encoding", "gzip")
			_, _ = w.Write(packed.Bytes())
		})
	}
	site.HandleFunc("/{$}", func(w http.ResponseWriter, _ *http.Request) { fmt.Fprint(w, page) })
	return site, sent, nil
}
