package check

import (
	"bytes"
	"cmp"
	"fmt"
	"net/http"
	"regexp"
	"slices"
	"time"

	"pocketcache/db"
	"pocketcache/internal/prose"
	"pocketcache/internal/replay/httpcache"
	"pocketcache/internal/replay/serverconf"
	"pocketcache/internal/urlshape"
)

// A Risk is a way in which a release can break the app for those who come back. Its JSON names are promised to scripts.
type Risk struct {
	Kind string   `json:"kind"`
	URLs []string `json:"urls"`
	// Seconds is the longest that an old copy is used unchecked, at the time of the tour. IsGuessed says that the browser
	// guesses it, so that it grows with the file's age. It is 0 for a worker's copy, which has no end.
	Seconds   int64 `json:"seconds"`
	IsGuessed bool  `json:"lifetime_is_guessed"`

	Cause       string             `json:"cause"`
	Change      string             `json:"fix"`
	SetHeaders  serverconf.Headers `json:"set_headers,omitempty"`
	Server      serverconf.Server  `json:"server,omitempty"`
	ServerLines string             `json:"server_lines,omitempty"`
}

// The kinds of risk.
const (
	StaleEntryPoint = "stale_entry_point"
	MixedBuilds     = "mixed_builds"
	StaleWorker     = "stale_worker"
)

// namesOtherFiles are the entry points that list a build's files, unlike its settings or a web app's manifest.
var namesOtherFiles = regexp.MustCompile(`(?i)remote-?entry|import-?map|flutter_bootstrap|[-_.a-z]manifest\.(js|json)$|\.html$`)

// risks are those that one build shows.
func (r *Result) risks() (risks []Risk) {
	assets := r.assets(r.app.origin())
	hashed := slices.DeleteFunc(slices.Clone(assets), func(x *asset) bool { return !x.file.isHashed() || !x.file.isOwn || !x.isCode() })
	isStaleEntryPoint := func(x *asset) bool {
		if x.file.isHashed() || x.isWorkersCode || x.isFromWorker || x.isStoredByWorker || len(hashed) == 0 {
			return false
		}
		if x.body != nil {
			return slices.ContainsFunc(hashed, func(h *asset) bool { return bytes.Contains(x.body, []byte(h.file.name.Hash)) })
		}
		return x.Type == db.TypeDocument || x.file.isEntryPoint && namesOtherFiles.MatchString(urlshape.File(x.url))
	}
	risks = r.app.unchecked(assets, isStaleEntryPoint, Risk{
		Kind: StaleEntryPoint,
		Cause: "It names hashed files, and may be used without asking the server %s. " +
			"After a release, an old copy may ask for files that are gone, and the app goes blank.",
		Change: "Send `Cache-Control: no-cache` with it, and keep the last build's files on the server for open tabs.",
	})
	if pages := urlsOf(assets, (*asset).isPageKeptByWorker); pages != nil && !slices.ContainsFunc(hashed, r.app.isPrecached) {
		risks = append(risks, staleWorker(pages, "Unless its script changes with each release, users keep the old build."))
	}
	return risks
}

// isPrecached reports whether a worker fetched a file of its own accord. Its script then names that, and changes with it.
func (a *app) isPrecached(x *asset) bool {
	for _, row := range x.file.rows {
		if r := &a.requests[row]; r.ByWorker || r.ServedBy == db.SourceServiceWorker {
			return r.ByWorker && r.visit == 0
		}
	}
	return false
}

func staleWorker(pages []string, consequence string) Risk {
	return Risk{
		Kind: StaleWorker, URLs: pages,
		Cause: "A service worker answers it from its own cache, and never asks the server. " + consequence,
		Change: "Have the worker ask the network first for pages. " +
			"Or let your build write its files' hashes into the worker's script, as Workbox's precache does.",
	}
}

// risks are those of the new build, and those that only two builds show.
func (d *deploy) risks(r *Result) []Risk {
	risks := slices.DeleteFunc(r.Risks, func(risk Risk) bool { return risk.Kind == StaleWorker && d.worker != incomparable })
	hasChanged := func(x *asset) bool {
		old := d.oldByURL[x.assetKey()]
		isOfBuild := x.isStatic() || x.endsIn([]string{".json"}) || x.Type == db.TypeDocument
		return x.file.isOwn && isOfBuild && !x.file.isPersonal && x.file.content != different && (old == nil || x.likeness(old) == different)
	}
	if d.keepsOldBuild && slices.ContainsFunc(d.assets, hasChanged) {
		pages := urlsOf(d.old, (*asset).isPageKeptByWorker)
		return append(risks, staleWorker(pages, "Its script is the same in both builds, so users keep the old one."))
	}
	var outdated []*asset
	for _, x := range d.assets {
		old := d.oldByURL[x.assetKey()]
		if old != nil && hasChanged(x) && x.Type != db.TypeDocument && !old.isWorkersCode && !x.isStoredByWorker {
			outdated = append(outdated, old)
		}
	}
	return append(risks, r.app.unchecked(outdated, func(*asset) bool { return true }, Risk{
		Kind: MixedBuilds,
		Cause: "It changed under the same URL, and the old copy may be used without asking the server %s. " +
			"Until then, users run a mix of two builds.",
		Change: "Give it a new URL now, best with a hash of its content. Or send `Cache-Control: no-cache`, which helps from the next release.",
	})...)
}

func urlsOf(assets []*asset, isChosen func(*asset) bool) (urls []string) {
	for _, x := range assets {
		if isChosen(x) && !x.file.isIgnored {
			urls = append(urls, x.url)
		}
	}
	return urls
}

// unchecked gives the chosen assets a risk if a browser may use them without asking: one for stated lifetimes, and one for guessed ones.
// The risk's cause has a %s for how long that is.
func (a *app) unchecked(assets []*asset, isChosen func(*asset) bool, kind Risk) (risks []Risk) {
	for _, isGuessed := range []bool{true, false} {
		risk, longest := kind, time.Duration(0)
		var atRisk []*asset
		for _, x := range assets {
			usable, guessed := httpcache.Chrome.UsableFor(&x.Record)
			mayBeStale := (usable > 0 || guessed) && guessed == isGuessed && x.Status == http.StatusOK
			if mayBeStale && x.file.isOwn && !x.file.isIgnored && isChosen(x) {
				risk.URLs, longest, atRisk = append(risk.URLs, x.url), max(longest, usable), append(atRisk, x)
			}
		}
		if atRisk != nil {
			risk.Seconds, risk.IsGuessed = int64(longest.Seconds()), isGuessed
			risk.Cause = fmt.Sprintf(risk.Cause, forHowLong(longest, isGuessed))
			a.addNoCache(&risk, atRisk, fmt.Sprint(risk.Kind, "_", len(risks)+1))
			risks = append(risks, risk)
		}
	}
	return risks
}

func (a *app) addNoCache(risk *Risk, assets []*asset, name string) {
	isPrivate := slices.ContainsFunc(assets, func(x *asset) bool { return x.has(db.Private) })
	risk.SetHeaders = cacheControl(assets[0].request, isPrivate, "no-cache")
	risk.Server = cmp.Or(a.Server, serverconf.Guess(assets[0].answered("Server")))
	if risk.Server == "" {
		return
	}
	var paths []serverconf.Path
	for _, x := range assets {
		for _, path := range risk.Server.PathsOf(urlshape.Path(x.url), x.Type == db.TypeDocument) {
			if !slices.Contains(paths, path) {
				paths = append(paths, path)
			}
		}
	}
	risk.ServerLines = risk.Server.Lines(name, paths, risk.SetHeaders)
}

func forHowLong(lifetime time.Duration, isGuessed bool) string {
	if !isGuessed {
		return "for " + prose.Duration(lifetime)
	}
	text := "for a tenth of its age, since it states no lifetime. That is 3 days for a file of a month"
	if lifetime >= time.Hour {
		text += fmt.Sprintf(", and %s now", prose.Count(int64(lifetime.Hours()), "hour"))
	}
	return text
}
