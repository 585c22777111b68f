// Package serverconf writes a change of response headers as lines for a web server's configuration.
package serverconf

import (
	"fmt"
	"maps"
	"slices"
	"strings"
)

// A Server is a kind of configuration.
type Server string

// The servers.
const (
	Nginx       Server = "nginx"
	Apache      Server = "apache"
	Caddy       Server = "caddy"
	HeadersFile Server = "_headers" // of Netlify and Cloudflare Pages
)

// Parse takes a server's name.
func Parse(name string) (Server, error) {
	for _, s := range []Server{Nginx, Apache, Caddy, HeadersFile} {
		if strings.EqualFold(strings.TrimPrefix(name, "_"), strings.TrimPrefix(string(s), "_")) {
			return s, nil
		}
	}
	return "", fmt.Errorf("unknown server %q: choose from nginx, apache, caddy, _headers", name)
}

// Guess takes a response's Server header. It returns "" for one that it does not know.
func Guess(header string) Server {
	product, _, _ := strings.Cut(strings.ToLower(header), "/")
	product, _, _ = strings.Cut(product, ",")
	return map[string]Server{
		"nginx": Nginx, "openresty": Nginx, "apache": Apache, "caddy": Caddy, "netlify": HeadersFile, "cloudflare": HeadersFile,
	}[strings.TrimSpace(product)]
}

// Headers are values by name, and nil removes a header. Neither may hold a user's text unchecked.
type Headers map[string]*string

// Place says where the lines go, as the start of a sentence.
func (s Server) Place() string {
	switch s {
	case Nginx:
		return "For nginx, inside the `location` that serves them now"
	case Apache:
		return "For Apache with mod_headers, in the virtual host or `.htaccess`"
	case Caddy:
		return "For Caddy, in the site's block, or the `handle` that serves them"
	}
	return "For the `_headers` file of Netlify or Cloudflare Pages, in place of any rule that sets these headers for them"
}

// Lines change the headers of the given paths. The name tells these lines from others in one file.
func (s Server) Lines(name string, paths []Path, headers Headers) string {
	var text strings.Builder
	line := func(format string, args ...string) {
		for _, arg := range args {
			before, after, _ := strings.Cut(format, "%s")
			text.WriteString(before + arg)
			format = after
		}
		text.WriteString(format + "\n")
	}
	each := func(remove, set string) {
		for _, header := range slices.Sorted(maps.Keys(headers)) {
			if value := headers[header]; value == nil || s == Nginx || s == Apache { // these two would add a second one
				line(remove, header)
			}
			if value := headers[header]; value != nil {
				line(set, header, *value)
			}
		}
	}
	if s == HeadersFile {
		for _, glob := range globs(paths) {
			line(glob)
			each("  ! %s", "  %s: %s")
		}
		return text.String()
	}
	for i, expression := range expressions(paths) {
		switch s {
		case Nginx:
			line(`location ~ "%s" {`, expression)
			line("  # Not inherited, so repeat them: proxy_pass, and other add_header lines.")
			if headers["Cache-Control"] != nil {
				line("  expires off;")
			}
			each("  proxy_hide_header %s;", `  add_header %s "%s";`)
			line("}")
		case Apache:
			line(`<If "%{REQUEST_URI} =~ m#%s#">`, expression)
			each("  Header always unset %s", `  Header set %s "%s"`)
			for _, header := range slices.Sorted(maps.Keys(headers)) {
				if headers[header] == nil { // Apache keeps two tables of headers
					line("  Header unset %s", header)
				}
			}
			line("</If>")
		case Caddy:
			matcher := fmt.Sprint("@", name, "_", i+1)
			line("%s path_regexp %s", matcher, expression)
			line("header %s {", matcher)
			each("  -%s", `  %s "%s"`)
			line("  defer\n}")
		}
	}
	return text.String()
}
