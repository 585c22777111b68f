package observe

import (
	"cmp"
	"regexp"

	"github.com/chromedp/cdproto"
	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/cdproto/target"
)

// The screen of a common low-end Android phone, in CSS pixels.
const phoneWidth, phoneHeight, phoneDensity = 360, 800, 2

// A Phone makes a desktop browser pose as Chrome on Android.
type Phone struct{ major string }

var majorVersion = regexp.MustCompile(`(\d+)\.\d+\.\d+`)

// NewPhone takes the version to claim from any text that holds the browser's own.
func NewPhone(version string) *Phone {
	const fallback = "156"
	var major string
	if match := majorVersion.FindStringSubmatch(version); match != nil {
		major = match[1]
	}
	return &Phone{cmp.Or(major, fallback)}
}

func (p *Phone) userAgent() string {
	return "Mozilla/5.0 (Linux; Android 10; K) AppleWebKit/537.36 (KHTML, like Gecko) Chrome/" + p.major + ".0.0.0 Mobile Safari/537.36"
}

// Flags cover the requests that start before their tab can be reached. As on Android,
// the renderer keeps no files in memory for pages that have gone, and the frames
// of other sites share their page's process, and with that its screen and touch.
func (p *Phone) Flags() []string {
	return []string{
		"--user-agent=" + p.userAgent(), "--window-size=500,960",
		"--disable-features=MemoryCacheStrongReference", "--disable-site-isolation-trials",
	}
}

// Identify has a session state the phone's identity. A tab needs that from each of its sessions, since a navigation restores what the last one said.
func (p *Phone) Identify(client sender, id target.SessionID) {
	client.Send(id, "Network.setUserAgentOverride", emulation.SetUserAgentOverrideParams{
		UserAgent: p.userAgent(), Platform: "Linux armv81",
		UserAgentMetadata: &emulation.UserAgentMetadata{
			Brands:   []*emulation.UserAgentBrandVersion{{Brand: "Chromium", Version: p.major}},
			Platform: "Android", PlatformVersion: "10.0.0", Model: "K", Mobile: true,
		},
	}, nil)
}

func (p *Phone) disguise(client sender, s *session) {
	if p == nil {
		return
	}
	p.Identify(client, s.id)
	if s.kind == kindPage {
		client.Send(s.id, cdproto.CommandEmulationSetDeviceMetricsOverride,
			emulation.SetDeviceMetricsOverrideParams{Width: phoneWidth, Height: phoneHeight, DeviceScaleFactor: phoneDensity, Mobile: true}, nil)
		client.Send(s.id, cdproto.CommandEmulationSetTouchEmulationEnabled, emulation.SetTouchEmulationEnabledParams{Enabled: true}, nil)
	}
}
