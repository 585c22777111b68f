package check

import (
	"cmp"
	"slices"
	"strings"

	"pocketcache/db"
	"pocketcache/internal/headers"
	"pocketcache/internal/replay/httpcache"
	"pocketcache/internal/urlshape"
)

// A Release is what a build costs someone who used the one before, on the visit that brings it to them.
type Release struct {
	Traffic
	Files []*ReleasedFile // those that are downloaded, the largest first
	Fixes []ReleaseFix    // the most valuable first
	// DictionaryBytes are the downloads if each file came as its difference from the old one. It is nil without bodies.
	DictionaryBytes *int64
	Cautions        []string
}

// A ReleaseCause is why a file is downloaded after a release. Its text is promised to scripts.
type ReleaseCause string

// The causes.
const (
	NewFile        ReleaseCause = "new"
	ChangedFile    ReleaseCause = "changed"
	OnlyReferences ReleaseCause = "only_references_changed"
	SameContent    ReleaseCause = "same_content"
	EveryVisit     ReleaseCause = "every_visit"
)

// A ReleasedFile is one that a returning user downloads. Its JSON names are promised to scripts.
type ReleasedFile struct {
	URL   string       `json:"url"`
	Bytes int64        `json:"bytes"`
	Cause ReleaseCause `json:"cause"`
	// Predecessor is its URL in the old build, or "". IsGuess says that no digest shows whether their contents differ.
	Predecessor string `json:"predecessor,omitempty"`
	IsGuess     bool   `json:"guess"`
	// These are known only with both bodies. StartedBy names the files whose change gave this one new references.
	ChangedBytes    int64    `json:"changed_bytes,omitempty"`
	DictionaryBytes int64    `json:"dictionary_bytes,omitempty"`
	StartedBy       []string `json:"started_by,omitempty"`

	IsRenamed bool `json:"-"` // the old build lacks its URL

	asset      *asset
	references []string // the hashed names in it that changed
}

// An asset is a file of one build, as a release sees it.
type asset struct {
	*request        // that brought its content
	url      string // on the new build's origin
	sha256   string // "" if it is not known
	body     []byte // nil if it is not known
	later    Traffic
	// isFromWorker says that a worker answered it on the repeat visit, and isStoredByWorker that one fetched it on the first.
	isFromWorker, isStoredByWorker bool
	isWorkersCode                  bool // a worker's own script, or one that it imports

	predecessor *asset // nil if it is new
	isClaimed   bool   // it is another's predecessor
}

// assets leaves out what only the repeat visit happened to load. A URL on the app's own origin is moved to the given one.
func (r *Result) assets(origin string) (all []*asset) {
	a, own := r.app, r.app.origin()
	for _, f := range a.files {
		x := &asset{request: &a.requests[f.lead], later: r.traffic[f.number].Later}
		x.url = x.request.url
		if headers.Origin(x.url) == own {
			x.url = origin + x.url[len(own):]
		}
		for _, row := range f.rows {
			each := &a.requests[row]
			if each.visit == 0 && x.sha256 == "" {
				x.sha256 = each.SHA256
			}
			if x.body == nil {
				x.body = each.Body
			}
			x.isFromWorker = x.isFromWorker || each.visit == a.last && each.ServedBy == db.SourceServiceWorker
			x.isStoredByWorker = x.isStoredByWorker || each.visit == 0 && each.ByWorker
			x.isWorkersCode = x.isWorkersCode || each.isWorkersCode()
		}
		if a.RecordedVisits == 1 && !x.isStatic() && x.Validator != 0 && !x.has(db.NoStore) {
			x.later.Bytes = 0 // that it changes on every visit was only assumed, and two builds can show more
		}
		if x.visit == 0 || x.later.Bytes > 0 {
			all = append(all, x)
		}
	}
	return all
}

// origin is that of the first page, or else of the first request. A test server has another for each build.
func (a *app) origin() string {
	isPage := func(r request) bool { return r.Flags&db.MainFrameDocument != 0 && !r.isRedirect() }
	return headers.Origin(a.requests[max(slices.IndexFunc(a.requests, isPage), 0)].url)
}

// likeness compares an asset with that of another build.
func (x *asset) likeness(old *asset) likeness {
	switch {
	case x.isRedirect() && x.answered("Location") == old.answered("Location"):
		return probablySame
	case x.sha256 != "" && x.sha256 == old.sha256:
		return same
	case x.sha256 != "" && old.sha256 != "", x.contentSize() != old.contentSize():
		return different
	case x.url == old.url && (x.hasValidatorOf(old) || x.file.isHashed()):
		return probablySame
	case x.BodyBytes != old.BodyBytes && x.answered("Content-Encoding") == old.answered("Content-Encoding") && !x.isChunked():
		return different
	}
	return incomparable
}

func (r *request) isChunked() bool { return r.answered("Transfer-Encoding") != "" }

func (x *asset) hasValidatorOf(old *asset) bool {
	validator := headers.Validator(x.Response)
	return validator != "" && validator == headers.Validator(old.Response)
}

// A deploy is two builds of an app.
type deploy struct {
	old, assets []*asset
	oldByURL    map[assetKey]*asset
	worker      likeness // of its code in the two
	// keepsOldBuild says that the old worker stays, and goes on answering the page.
	keepsOldBuild bool
}

type assetKey struct {
	url string
	resourceKey
}

func (x *asset) assetKey() assetKey {
	key := x.key()
	key.url = 0
	return assetKey{x.url, key}
}

func newDeploy(old, r *Result) *deploy {
	origin := r.app.origin()
	d := &deploy{old: old.assets(origin), assets: r.assets(origin), oldByURL: map[assetKey]*asset{}}
	for _, x := range d.old {
		d.oldByURL[x.assetKey()] = x
	}
	d.findPredecessors()
	for _, x := range d.assets {
		if old := d.oldByURL[x.assetKey()]; x.isWorkersCode && old == nil {
			d.worker = different
		} else if x.isWorkersCode {
			d.worker = max(d.worker, x.likeness(old))
		}
	}
	hasWorker := slices.ContainsFunc(d.assets, func(x *asset) bool { return x.isWorkersCode })
	d.keepsOldBuild = hasWorker && d.worker.isSame() && slices.ContainsFunc(d.old, (*asset).isPageKeptByWorker)
	return d
}

// isWorkersCode can't go by headers alone, since a tour sees none of the first request for a worker's script.
func (r *request) isWorkersCode() bool {
	isOwnScript := r.Type == db.TypeScript && r.ServedBy == db.SourceNetwork && r.asked("Sec-Fetch-Dest") == ""
	return r.isWorkerScript() || r.IsUpdateCheck || r.ByWorker && (isOwnScript || r.asked("Sec-Fetch-Dest") == "script")
}

// isAskedForUnseen reports whether a returning browser asks for it, even if a tour did not see that. It checks a worker's code
// for updates, and while a worker starts, it asks for the page too. Only a worker's own script never comes from the cache.
func (x *asset) isAskedForUnseen() bool {
	isImported := x.asked("Sec-Fetch-Dest") == "script"
	return x.isWorkersCode && !isImported || (x.isWorkersCode || x.isPageKeptByWorker()) && x.isSoonStale()
}

func (x *asset) isSoonStale() bool {
	usable, _ := httpcache.Chrome.UsableFor(&x.Record)
	return usable < DefaultPause
}

func (x *asset) isPageKeptByWorker() bool {
	return x.Flags&db.MainFrameDocument != 0 && x.isFromWorker && x.later.isNone()
}

// cost starts from what a later visit takes of the file anyway, and adds a download where the old copy won't do.
func (d *deploy) cost(x *asset) Traffic {
	download := Traffic{max(x.BodyBytes, 0), max(x.later.RoundTrips, 1)}
	old := d.oldByURL[x.assetKey()]
	switch {
	case x.later.Bytes > 0:
		return x.later
	case old == nil && d.keepsOldBuild:
		return Traffic{}
	case old == nil, old.later.Bytes > 0:
		return download
	case old.later.RoundTrips > 0 || old.isAskedForUnseen():
		if x.hasValidatorOf(old) {
			return Traffic{0, download.RoundTrips}
		}
		return download
	case x.likeness(old).isSame(), d.keepsOldBuild, old.isFromWorker && !x.isStoredByWorker:
		return Traffic{}
	case x.isStoredByWorker, (x.file.isEntryPoint || old.isSoonStale()) && !x.hasValidatorOf(old):
		return download // a new worker fetches it, or else the release reaches nobody until the copy is stale
	}
	return Traffic{} // the old copy is still fresh, which is a risk
}

// compareBuilds replays a result's first visit for someone whose cache the old build has filled.
func compareBuilds(old, r *Result) (*Release, []Risk, error) {
	d, release := newDeploy(old, r), new(Release)
	for _, x := range d.assets {
		cost := d.cost(x)
		release.add(cost)
		if cost.Bytes > 0 {
			release.Files = append(release.Files, d.describe(x, cost.Bytes))
		}
	}
	if err := release.compareBodies(d); err != nil {
		return nil, nil, err
	}
	slices.SortStableFunc(release.Files, func(a, b *ReleasedFile) int { return cmp.Compare(b.Bytes, a.Bytes) })
	release.Fixes = release.findFixes()
	if !slices.ContainsFunc(d.assets, func(x *asset) bool { return x.predecessor != nil }) {
		release.Cautions = append(release.Cautions, "No file of the baseline is like any of this build. Make sure that both are of one app.")
	}
	return release, d.risks(r), nil
}

func (d *deploy) describe(x *asset, bytes int64) *ReleasedFile {
	f := &ReleasedFile{URL: x.request.url, Bytes: bytes, Cause: NewFile, IsRenamed: d.oldByURL[x.assetKey()] == nil, asset: x}
	old := x.predecessor
	if old != nil {
		f.Predecessor, f.Cause = old.request.url, ChangedFile
	}
	switch {
	case x.later.Bytes > 0, !f.IsRenamed && !x.isStoredByWorker && x.isSoonStale() && headers.Validator(x.Response) == "":
		f.Cause = EveryVisit
	case old == nil:
	case x.likeness(old) == same:
		f.Cause = SameContent
	case x.likeness(old) == different:
	case x.file.isEntryPoint || x.hasOtherHashThan(old): // these change without changing their size
		f.IsGuess = x.file.isEntryPoint
	default:
		f.Cause, f.IsGuess = SameContent, true
	}
	return f
}

func (x *asset) hasOtherHashThan(old *asset) bool {
	name, isHashed := urlshape.FindHash(x.url)
	return isHashed && !strings.Contains(old.url, name.Hash)
}
