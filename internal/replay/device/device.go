// Package device holds presets for the phones and apps that a cache might run in.
package device

import (
	"fmt"
	"strings"
	"time"
)

// A Preset is a set of defaults for replay's flags. Its figures are assumptions, stated in About.
type Preset struct {
	Name, About   string
	Sizes         string // to compare
	Budget        int64  // the size it would most likely have
	Profile       string // used if the trace has headers; "" for the default
	Network       string
	CountMetadata bool
	KilledAfter   time.Duration
}

// Presets are ordered from the least memory up.
var Presets = []Preset{
	{
		Name: "galaxy-ace",
		About: "The HP paper's phone with 158 MB of RAM: a 1 MiB cache in RAM, on 3G. " +
			"Bookkeeping counts, and 30 idle minutes kill the browser.",
		Sizes: "4KiB..8MiB", Budget: 1 << 20, Network: "3g", CountMetadata: true, KilledAfter: 30 * time.Minute,
	},
	{
		Name: "ram-512mb",
		About: "A phone with 512 MB: 2% of it, 10 MiB, as a cache in RAM, on 3G. " +
			"Bookkeeping counts, and 30 idle minutes kill the browser.",
		Sizes: "640KiB..20MiB", Budget: 10 << 20, Network: "3g", CountMetadata: true, KilledAfter: 30 * time.Minute,
	},
	{
		Name: "ram-1gb",
		About: "A phone with 1 GB: 2% of it, 20 MiB, as a cache in RAM, on 4G. " +
			"Bookkeeping counts, and 2 idle hours kill the browser.",
		Sizes: "640KiB..40MiB", Budget: 20 << 20, Network: "4g", CountMetadata: true, KilledAfter: 2 * time.Hour,
	},
	{
		Name: "webview",
		About: "An Android app's WebView: 20 MiB on flash, not partitioned by site, on 4G. " +
			"Bookkeeping counts, and the cache outlives the app.",
		Sizes: "640KiB..20MiB", Budget: 20 << 20, Profile: "webview", Network: "4g", CountMetadata: true,
	},
}

// Names lists the presets.
func Names() string {
	var names []string
	for _, p := range Presets {
		names = append(names, p.Name)
	}
	return strings.Join(names, ", ")
}

// Find returns the named preset.
func Find(name string) (Preset, error) {
	for _, p := range Presets {
		if strings.EqualFold(p.Name, name) {
			return p, nil
		}
	}
	return Preset{}, fmt.Errorf("unknown device %q: choose from %s", name, Names())
}
