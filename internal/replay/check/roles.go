package check

import (
	"fmt"
	"net/http"
	"path"
	"regexp"
	"slices"
	"strings"

	"pocketcache/db"
	"pocketcache/internal/headers"
	"pocketcache/internal/urlshape"
)

// A role is what a file is to its app, which decides what may safely be done to it.
type role struct {
	isOwn        bool // the user can change its headers
	isIgnored    bool
	isStatic     bool
	isEntryPoint bool                // it names other files, and must keep its own name and stay fresh
	isPersonal   bool                // another user may get other content under its URL
	name         urlshape.HashedName // zero unless its name holds a hash of its content
}

func (r *role) isHashed() bool { return r.name.Hash != "" }

var (
	codeEndings  = []string{".js", ".mjs", ".css", ".wasm", ".woff", ".woff2", ".ttf", ".otf"}
	imageEndings = []string{".png", ".jpg", ".jpeg", ".gif", ".svg", ".webp", ".avif", ".ico"}

	entryPointName = regexp.MustCompile(`(?i)^(.*remote-?entry|.*manifest|import-?map|(.*[-.])?sw|.*service-?worker|ngsw.*|registerSW|flutter_bootstrap|` +
		`(.*[-._])?(env|config|version))\.(m?js|json)$|\.(webmanifest|importmap|html)$`)
)

// isCode and isStatic also go by the URL's ending, since a worker asks for everything as if for an API's reply.
func (r *request) isCode() bool {
	return r.Type == db.TypeScript || r.Type == db.TypeStylesheet || r.Type == db.TypeFont || r.endsIn(codeEndings)
}

// isStatic reports whether the request is for a file, and not for a document or an API's reply.
func (r *request) isStatic() bool {
	return r.isCode() || r.Type == db.TypeImage || r.Type == db.TypeMedia || r.Type == db.TypeManifest || r.endsIn(imageEndings)
}

func (r *request) endsIn(endings []string) bool {
	return r.Type != db.TypeDocument && r.Type != db.TypePreflight && slices.Contains(endings, path.Ext(urlshape.File(r.url)))
}

// Below these sizes a response is likely a beacon, or a reply that is not worth a change to the app.
const leastFile, leastReply = 100, 2 << 10

// isContent reports whether a cache could answer the request with the content that it asks for.
func (r *request) isContent() bool {
	isSuccess := r.Status == http.StatusOK || r.Status == http.StatusPartialContent || r.Status == http.StatusNotModified
	return isSuccess && r.Method == db.MethodGet && r.Type != db.TypePing
}

// isWorthCaching leaves out documents, which must stay fresh, and what is too small to matter.
func (r *request) isWorthCaching() bool {
	return r.isContent() && r.Type != db.TypeDocument && (r.isCode() || r.BodyBytes >= leastFile)
}

// isSmallReply reports whether it is worth a fix only together with others.
func (r *request) isSmallReply() bool { return !r.isStatic() && r.BodyBytes < leastReply }

func (a *app) findRoles() {
	ownSites, schemes := a.findOwnSites(), map[string]bool{}
	for _, f := range a.files {
		r := &a.requests[f.lead]
		if name, _ := urlshape.FindHash(r.url); name.IsSure && r.isCode() {
			schemes[namingScheme(r.url, name)] = true
		}
	}
	for _, f := range a.files {
		r := &a.requests[f.lead]
		f.isOwn = len(ownSites) == 0 || ownSites[headers.Domain(headers.Host(r.url))] || a.Own.Match(r.url)
		isWorker := false
		for _, row := range f.rows {
			each := &a.requests[row]
			f.isIgnored = f.isIgnored || a.Ignored.Match(each.url)
			f.isStatic = f.isStatic || each.isStatic()
			f.isPersonal = f.isPersonal || each.mayBePersonal()
			isWorker = isWorker || each.isWorkerScript()
		}
		if !isWorker && (r.isCode() || !f.isPersonal) {
			f.name = contentHash(r, schemes)
		}
		isNamedSo := r.Type == db.TypeManifest || entryPointName.MatchString(urlshape.File(r.url))
		f.isEntryPoint = isWorker || r.Type == db.TypeDocument || isNamedSo && !f.isHashed()
	}
}

// findOwnSites returns the domains of the app's pages, and those that it sends its credentials to.
// It returns none for an app with no pages.
func (a *app) findOwnSites() map[string]bool {
	own, hasPages := map[string]bool{}, false
	for i := range a.requests {
		r := &a.requests[i]
		isPage := r.Flags&db.MainFrameDocument != 0 && !r.isRedirect()
		hasPages = hasPages || isPage
		if isPage || r.FrameSite == r.TopSite && r.asked("Authorization") != "" {
			own[headers.Domain(headers.Host(r.url))] = true
		}
	}
	if !hasPages {
		return nil
	}
	return own
}

func (r *request) isWorkerScript() bool {
	return r.asked("Service-Worker") != "" || r.asked("Sec-Fetch-Dest") == "serviceworker"
}

// mayBePersonal does not go by a cookie alone for the app's own assets, as a browser sends it with everything.
func (r *request) mayBePersonal() bool {
	vary := headers.VaryNames(r.Response)
	isAsset := r.isCode() || r.Type == db.TypeManifest || r.isStatic() && urlshape.IsInAssets(r.url)
	return r.has(db.Private) || slices.Contains(vary, "cookie") || slices.Contains(vary, "authorization") ||
		r.asked("Authorization") != "" || r.asked("Cookie") != "" && !isAsset
}

// contentHash is wary, because a year's lifetime on a name that only looks hashed can't be taken back.
// A script's doubtful hash counts if its neighbours have sure ones. An image's name may hold the id of a user or a post.
func contentHash(r *request, schemes map[string]bool) urlshape.HashedName {
	name, found := urlshape.FindHash(r.url)
	switch {
	case !found || r.Type == db.TypeDocument:
	case r.isCode() && name.IsSure,
		r.endsIn([]string{".js", ".mjs", ".css"}) && schemes[namingScheme(r.url, name)],
		name.IsSure && name.Before != "" && urlshape.IsInAssets(r.url),
		name.IsSure && r.isStatic() && strings.HasSuffix(name.Before, "."):
		return name
	}
	return urlshape.HashedName{}
}

// namingScheme is the same for the files that one build puts into one folder.
func namingScheme(url string, name urlshape.HashedName) string {
	isHex := strings.Trim(name.Hash, "0123456789abcdef") == ""
	return fmt.Sprint(path.Dir(urlshape.WithoutQuery(url)), len(name.Hash), isHex, name.Before[max(len(name.Before)-1, 0):])
}
