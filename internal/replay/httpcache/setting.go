package httpcache

import (
	"fmt"
	"math"
)

// A Setting is how an engineer gives a browser's cache its size.
type Setting struct {
	Least, Most int64
	Unit        int64
	spelling    string // code, which takes the size in units
	Note        string // leads up to the code

	// IsForBuilders says that only those who build the browser can set it, and no website or app.
	IsForBuilders bool
	// FreezesUpTo is the size up to which the real browser's cache was seen to stop storing.
	FreezesUpTo int64
}

// Takes reports whether the setting accepts a size.
func (s *Setting) Takes(bytes int64) bool {
	return s.Least <= bytes && bytes <= s.Most && bytes%s.Unit == 0
}

// Spell writes the setting for a size that it takes.
func (s *Setting) Spell(bytes int64) string { return fmt.Sprintf(s.spelling, bytes/s.Unit) }

var (
	chromeSetting = &Setting{
		Least: 1, Most: math.MaxInt32, Unit: 1, spelling: "--disk-cache-size=%d", IsForBuilders: true,
		Note: "An ordinary phone's Chrome can't be set. This is for those who build or embed Chromium, and start it with the flag:",
	}
	webViewSetting = &Setting{
		Least: 5 * mib, Most: 320 * mib, Unit: 1,
		spelling: `if (WebViewFeature.isFeatureSupported(WebViewFeature.MULTI_PROFILE)
    && WebViewFeature.isFeatureSupported(WebViewFeature.HTTP_CACHE_MANAGER)) {
  WebViewCompat.getProfile(webView).getHttpCache().setQuotaBytes(%dL);
}`,
		Note: "Set it on the UI thread, with androidx.webkit 1.17 or later:",
	}
	firefoxSetting = &Setting{
		Least: kib, Most: math.MaxInt32 * kib, Unit: kib,
		spelling: `pref("browser.cache.disk.smart_size.enabled", false);
pref("browser.cache.disk.capacity", %d); // KiB`,
		Note:          "An ordinary phone's Firefox can't be set. This is for those who build it or embed GeckoView, and set the preferences:",
		IsForBuilders: true,
		FreezesUpTo:   16 * mib,
	}
	okHTTPSetting = &Setting{
		Least: 1, Most: math.MaxInt64, Unit: 1,
		spelling: "new OkHttpClient.Builder().cache(new Cache(directory, %dL)).build();",
		Note:     "Set it where you build the client:",
	}
)
