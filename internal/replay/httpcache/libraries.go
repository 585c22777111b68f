package httpcache

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"
	"time"

	"pocketcache/db"
)

// Retention is how a cache lets entries go, apart from its policy and its size in bytes. The zero value is a browser's.
type Retention struct {
	MaxEntries  int           // 0 for no limit
	ExpireAfter time.Duration // since an entry's last use; 0 for never
	FromStoring bool          // a copy also expires that long after its Date, however often it is used

	// These hold only with the profile's own policy.
	TrimPercent   int64         // of the size that is left once that has been passed; 0 frees only what a newcomer needs
	CleansAfter   time.Duration // if not 0, limits are applied only when the app has been idle for so long
	ServesExpired bool          // and expired entries are served until then
	KeepsRecent   time.Duration // entries that were used so lately are kept on top of MaxEntries
}

// A Library is what sets an app's own cache apart from a browser's. Its key is the URL alone.
type Library struct {
	ImagesOnly bool
	// Counts says that its limit is a number of entries.
	Counts bool
	// key is code for a cache key: the URL with a regular expression's matches cut down to their first group.
	key string
	// unstatedLifetime is for a library that reads max-age, no-cache and ETag. With 0 it reads no header.
	unstatedLifetime time.Duration
}

// IgnoresHeaders reports whether the profile can replay an input that has none.
func (p *Profile) IgnoresHeaders() bool {
	return p.isIdeal || p.Library != nil && p.Library.unstatedLifetime == 0
}

// CountsEntries reports whether the profile's limit is a number of entries.
func (p *Profile) CountsEntries() bool { return p.Library != nil && p.Library.Counts }

// IsServiceWorker reports whether the profile is a cache that stands in front of a browser's own.
func (p *Profile) IsServiceWorker() bool { return p.Library != nil && !p.Library.ImagesOnly }

// StoresNoneSentence is for a library's profile on an input that has nothing for it.
func (p *Profile) StoresNoneSentence() string {
	return p.Title + " stores only " + p.Library.Stores() + ", and none of these requests is one."
}

// leavingTheApp is how long an app must make no request before we take it to have gone to the background.
const leavingTheApp = 30 * time.Minute

var successes = []uint16{200, 201, 202, 203}

// docs/libraries.md names the version of each that was read.
var libraries = []*Profile{
	library(Profile{
		Name: "glide", Title: "Glide", DefaultSize: 250 * mib, stored: successes,
		Library: &Library{ImagesOnly: true, key: `Glide.with(view).load(object : GlideUrl(url) {
  override fun getCacheKey() = url.replace(Regex("%s"), "$1")
})`},
		Setting: code("Its default is 250 MiB. In your AppGlideModule's applyOptions:", "builder.setDiskCache(InternalCacheDiskCacheFactory(context, %dL))"),
	}),
	library(Profile{
		Name: "coil", Title: "Coil", DefaultSize: 41 * mib, stored: append([]uint16{300, 301, 404, 405, 410, 414, 501}, successes...),
		entry: entryFormat{files: 2, headerCopies: 1},
		Library: &Library{ImagesOnly: true, key: `ImageRequest.Builder(context).data(url)
  .diskCacheKey(url.replace(Regex("%s"), "$1")).build()`},
		Setting: code("Its default is 2% of the free space, from 10 to 250 MiB. Set it with:", `ImageLoader.Builder(context).diskCache {
  DiskCache.Builder().directory(context.cacheDir.resolve("images"))
    .maxSizeBytes(%dL).build()
}.build()`),
	}),
	library(Profile{
		Name: "fresco", Title: "Fresco", DefaultSize: 40 * mib, stored: successes, Retention: Retention{TrimPercent: 90},
		Library: &Library{ImagesOnly: true, key: `config.setCacheKeyFactory(object : DefaultCacheKeyFactory() {
  override fun getCacheKeySourceUri(uri: Uri) =
    Uri.parse(uri.toString().replace(Regex("%s"), "$1"))
})`},
		Setting: code("Its default is 40 MiB, and 10 or 2 on a full disk. Set it with:", `ImagePipelineConfig.newBuilder(context).setMainDiskCacheConfig(
  DiskCacheConfig.newBuilder(context).setMaxCacheSize(%dL).build()
).build()`),
	}),
	library(Profile{
		Name: "sdwebimage", Title: "SDWebImage", stored: successes,
		Retention: Retention{ExpireAfter: 7 * day, TrimPercent: 50, CleansAfter: leavingTheApp, ServesExpired: true},
		Library: &Library{ImagesOnly: true, key: `SDWebImageManager.shared.cacheKeyFilter = SDWebImageCacheKeyFilter {
  $0.absoluteString.replacingOccurrences(
    of: "%s", with: "$1", options: .regularExpression)
}`},
		Setting: code("By default it has no limit, and keeps a file for 7 days. Set it with:", "SDImageCache.shared.config.maxDiskSize = %d"),
	}),
	library(Profile{
		Name: "kingfisher", Title: "Kingfisher", stored: successes,
		Retention: Retention{ExpireAfter: 7 * day, TrimPercent: 50, CleansAfter: leavingTheApp},
		Library: &Library{ImagesOnly: true, key: `let key = url.absoluteString.replacingOccurrences(
  of: "%s", with: "$1", options: .regularExpression)
view.kf.setImage(with: KF.ImageResource(downloadURL: url, cacheKey: key))`},
		Setting: code("By default it has no limit, and keeps a file for 7 days. Set it with:", "ImageCache.default.diskStorage.config.sizeLimit = %d"),
	}),
	library(Profile{
		Name: "flutter", Title: "flutter_cache_manager", stored: []uint16{200, 202},
		Retention: Retention{MaxEntries: 200, ExpireAfter: 30 * day, CleansAfter: 10 * time.Second, ServesExpired: true, KeepsRecent: day},
		Library: &Library{ImagesOnly: true, Counts: true, unstatedLifetime: 7 * day, key: `CachedNetworkImage(imageUrl: url,
  cacheKey: url.replaceAllMapped(RegExp('%s'), (m) => m[1]!))`},
		Setting: code("Its default is 200 entries. Give all your images Images.instance as their cacheManager:", `class Images extends CacheManager with ImageCacheManager {
  Images._() : super(Config('images', maxNrOfCacheObjects: %d));
  static final instance = Images._();
}`),
	}),
	library(Profile{
		Name: "workbox", Title: "Workbox", stored: []uint16{200}, Retention: Retention{FromStoring: true},
		entry: entryFormat{files: 1, keyCopies: 1, headerCopies: 1},
		Library: &Library{Counts: true, key: `new CacheFirst({plugins: [{
  cacheKeyWillBeUsed: async ({request}) => request.url.replace(/%s/g, '$1'),
}]})`},
		Setting: code("By default it has no limit. Give your route this strategy:", `new CacheFirst({
  cacheName: 'files', plugins: [new ExpirationPlugin({maxEntries: %d})],
})`),
	}),
}

// library adds what all have in common.
func library(p Profile) *Profile {
	p.Policy, p.largestEntry = "lru", Ideal.largestEntry
	p.entry.unit, p.entry.files = 1, max(p.entry.files, 1)
	return &p
}

func code(note, spelling string) *Setting {
	return &Setting{Least: 1, Most: math.MaxInt64, Unit: 1, spelling: spelling, Note: note}
}

// Takes reports whether the library would store a file. Workbox refuses an opaque response, whose status it can't read.
func (l *Library) Takes(kind db.ResourceType, flags db.Flags) bool {
	if l.ImagesOnly {
		return kind == db.TypeImage
	}
	return kind != db.TypeDocument && flags&db.OpaqueResponse == 0
}

// Stores puts [Library.Takes] in words.
func (l *Library) Stores() string {
	if l.ImagesOnly {
		return "images"
	}
	return "files that are no page, and are of the page's origin or loaded with CORS"
}

var plainName = regexp.MustCompile(`^[\w-]+$`)

// KeyWithout returns code for a cache key that is the whole URL but for some parameters.
// It is "" if one of their names can't stand in code as it is.
func (l *Library) KeyWithout(parameters []string) string {
	if slices.ContainsFunc(parameters, func(name string) bool { return !plainName.MatchString(name) }) {
		return ""
	}
	return fmt.Sprintf(l.key, "([?&])("+strings.Join(parameters, "|")+")=[^&]*")
}

// copyOf is [Profile.copyOf] for a library. A copy that reads no headers is good for freshFor after its Date, or with 0 for ever.
func (l *Library) copyOf(r *response, stored []uint16, freshFor time.Duration) storedCopy {
	c := storedCopy{received: r.received, bornAt: r.received, lifetime: longest, storable: slices.Contains(stored, r.status) && !r.partial}
	if freshFor > 0 {
		c.lifetime = freshFor.Microseconds()
		if r.Date != db.Unknown && !r.fromCache {
			c.bornAt = min(micros(r.Date), r.received)
		}
	}
	if l.unstatedLifetime == 0 {
		return c
	}
	switch {
	case r.MaxAge > 0:
		c.lifetime = micros(r.MaxAge)
	case r.Directives&db.NoCache != 0:
		c.lifetime = 0
	default:
		c.lifetime = l.unstatedLifetime.Microseconds()
	}
	c.staleWindow = longest // a stale copy is shown while it is fetched again
	c.validator, c.canRevalidate = r.validator, r.Directives&db.HasETag != 0
	return c
}
