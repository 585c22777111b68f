package urlshape

import (
	"math/rand/v2"
	"testing"
)

func TestHashesAreToldFromWords(t *testing.T) {
	for name, want := range map[string]bool{
		"main.7c1e09ab.js": true, "base.5af66c1b1797.css": true, "2.1a2b3c4d.chunk.js": true, "index-BxK3_d9a.js": true,
		"chunk-5FQKLJ2X.js": true, "Cmgfo2qG.js": true, "9c191d2f0a7b44e1c2d3.woff2": true,

		"jquery-3.7.1.min.js": false, "Roboto-SemiBold.woff2": false, "icon-calendar.svg": false, "report-20240101.js": false, "Settings.js": false,
		"ui-DataGrid.js": false, "app-UIButton.js": false, "lib-Base64Js.js": false, "logo-512x512x.png": false, "remoteEntry.js": false,
	} {
		if HasHash("https://app.example/a/"+name+"?v=1") != want {
			t.Errorf("%s: want %t", name, want)
		}
	}
}

func TestNearlyAllOfVitesHashesAreKnown(t *testing.T) {
	const alphabet, tries = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-_", 2000
	random, missed := rand.New(rand.NewPCG(1, 2)), 0
	for range tries {
		hash := make([]byte, 8)
		for i := range hash {
			hash[i] = alphabet[random.IntN(len(alphabet))]
		}
		if !HasHash("/index-" + string(hash) + ".js") {
			missed++
		}
	}
	if missed > tries/8 {
		t.Errorf("%d of %d look like words", missed, tries)
	}
}

func TestPatternsMatchWholeParts(t *testing.T) {
	const url = "https://ads.example:8443/api/feed.json?page=2"
	for pattern, want := range map[string]bool{
		"ads.example": true, "example": true, "/api/": true, "/api": true, "*.json": true, ".json": true, "/api/*?page=": true, url: true,
		"ds.example": false, "/ap": false, "*.js": false, "feed": false, "(": false,
	} {
		patterns, err := ParsePatterns([]string{pattern})
		if err != nil || patterns.Match(url) != want {
			t.Errorf("%s: want %t, and no %v", pattern, want, err)
		}
	}
}
