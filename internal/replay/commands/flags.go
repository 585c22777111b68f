package commands

import (
	"errors"
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/urfave/cli/v2"

	"pocketcache/internal/bytesize"
	"pocketcache/internal/command"
	"pocketcache/internal/prose"
	"pocketcache/internal/replay/cachespec"
	"pocketcache/internal/replay/device"
	"pocketcache/internal/replay/httpcache"
	"pocketcache/internal/replay/simulation"
)

const (
	browserCategory = "Browser:"
	phoneCategory   = "Phone:"
)

// cacheFlags say which caches there are, and under whose rules.
func cacheFlags() []cli.Flag {
	return []cli.Flag{
		&cli.BoolFlag{Name: "shared", Usage: "give all users one cache, as in a proxy", DisableDefaultText: true},
		&cli.StringFlag{Name: "tz", Usage: "begin days in `ZONE`, such as Asia/Tokyo or +09:00", DefaultText: "the trace's, or UTC"},
		&cli.StringFlag{Name: "browser", Aliases: []string{"client"}, Category: browserCategory,
			Usage: "follow the caching rules of `PROFILE`: " + strings.Join(httpcache.Names(), ", "), DefaultText: "chrome if the trace has headers, and firefox for the add-on's"},
		&cli.StringFlag{Name: "memory-hits", Category: browserCategory,
			Usage: "`skip|replay` what the renderer's memory cache answered", DefaultText: "replay under ideal, else skip"},
		&cli.StringFlag{Name: "worker-hits", Category: browserCategory, Value: "skip", Usage: "`skip|replay` what a service worker answered"},
		&cli.StringFlag{Name: "certificate-size", Category: browserCategory, Value: fmt.Sprint(httpcache.DefaultCertificateBytes),
			Usage: "`SIZE` of the certificates kept with an HTTPS entry"},
	}
}

// comparisonFlags are those of every command that compares policies.
func comparisonFlags(defaultPolicies string) []cli.Flag {
	return append(cacheFlags(),
		&cli.StringSliceFlag{Name: "policy", Aliases: []string{"p"},
			Usage: "`P,...` from 'replay policies', or all", DefaultText: defaultPolicies + " and the browser's own"},
		&cli.StringFlag{Name: "warmup", Usage: "don't count each cache's first `AMOUNT`: 1000 requests, 10%, 2d"},
		&cli.Uint64Flag{Name: "seed", Value: cachespec.DefaultSeed, Usage: "seed everything random with `N`"},
		htmlFlag(),
		&cli.StringFlag{Name: "device", Category: phoneCategory, Usage: "defaults of `PRESET`: " + device.Names()},
		&cli.BoolFlag{Name: "count-metadata", Category: phoneCategory, DisableDefaultText: true,
			Usage: "charge each policy's bookkeeping to the cache"},
		&cli.StringFlag{Name: "killed-after", Category: phoneCategory, Usage: "empty the cache after this idle `TIME`, such as 30m"},
		expireFlag(),
		&cli.StringFlag{Name: "network", Category: phoneCategory,
			Usage: "estimate waiting times for `NETWORK`: 3g, 4g, wifi, recorded", DefaultText: "recorded if the trace has timings, else 4g"},
	)
}

func htmlFlag() cli.Flag {
	return &cli.StringFlag{Name: "html", Usage: "also write a self-contained report to `FILE`"}
}

func expireFlag() cli.Flag {
	return &cli.StringFlag{Name: "expire-after", Usage: "drop an entry after this `TIME` unused, such as 7d, or never", DefaultText: "the profile's own"}
}

func entriesFlag() cli.Flag {
	return &cli.StringFlag{Name: "max-entries", Usage: "hold at most `N` entries, or inf", DefaultText: "the profile's own"}
}

func parseEntries(text string) (*int, error) {
	if strings.EqualFold(text, "inf") {
		return new(0), nil
	}
	entries, err := strconv.Atoi(text)
	if err != nil || entries < 1 {
		return nil, errors.New("give a whole number from 1, or inf")
	}
	return &entries, nil
}

func parseExpiry(text string) (*time.Duration, error) {
	if strings.EqualFold(text, "never") {
		return new(time.Duration), nil
	}
	after, err := prose.ParseDuration(text)
	return &after, err
}

// A flagReader parses flags, and keeps the first mistake.
type flagReader struct {
	c   *cli.Context
	err error
}

// read parses a flag into a field, unless its text is empty and the user did not give it. One that is repeated is a list with commas.
func read[T any](f *flagReader, name string, field *T, parse func(string) (T, error)) {
	text := f.c.String(name)
	if list, isList := f.c.Value(name).(cli.StringSlice); isList {
		text = strings.Join(list.Value(), ",")
	}
	if f.err != nil || text == "" && !f.c.IsSet(name) {
		return
	}
	var err error
	*field, err = parse(text)
	f.fail(name, err)
}

// fail keeps the first error that is not nil.
func (f *flagReader) fail(name string, err error) {
	if f.err == nil && err != nil {
		f.err = command.Usage(fmt.Errorf("--%s: %w", name, err))
	}
}

// optional turns a parser into one for a field that is nil unless it is given.
func optional[T any](parse func(string) (T, error)) func(string) (*T, error) {
	return func(text string) (*T, error) {
		value, err := parse(text)
		return &value, err
	}
}

// readCaches reads comparisonFlags, or the part of them that the command has.
func readCaches(f *flagReader) cachespec.Spec {
	c, caches := f.c, cachespec.Default()
	read(f, "device", &caches.Device, device.Find)
	caches.Shared, caches.KilledAfter, caches.PolicyOptions.Seed = c.Bool("shared"), caches.Device.KilledAfter, c.Uint64("seed")
	caches.PolicyOptions.CountMetadata = caches.Device.CountMetadata
	if c.IsSet("count-metadata") {
		caches.PolicyOptions.CountMetadata = c.Bool("count-metadata")
	}
	read(f, "policy", &caches.Policies, cachespec.ParsePolicies)
	read(f, "browser", &caches.Profile, httpcache.Find)
	read(f, "tz", &caches.Zone, parseZone)
	read(f, "warmup", &caches.Warmup, simulation.ParseWarmup)
	read(f, "killed-after", &caches.KilledAfter, prose.ParseDuration)
	read(f, "max-entries", &caches.MaxEntries, parseEntries)
	read(f, "expire-after", &caches.ExpireAfter, parseExpiry)
	if caches.Device.Network != "" {
		caches.Network, _ = simulation.FindNetwork(caches.Device.Network)
	}
	read(f, "network", &caches.Network, simulation.FindNetwork)
	read(f, "certificate-size", &caches.ProfileOptions.CertificateBytes, bytesize.Parse)
	read(f, "worker-hits", &caches.ProfileOptions.ReplayWorkerHits, parseReplay)
	read(f, "memory-hits", &caches.MemoryHits, optional(parseReplay))
	return caches
}

func parseReplay(text string) (bool, error) {
	if text != "skip" && text != "replay" {
		return false, fmt.Errorf("choose skip or replay, not %q", text)
	}
	return text == "replay", nil
}

func parseZone(name string) (*time.Location, error) {
	for _, layout := range []string{"-07:00", "-0700", "-07"} {
		if t, err := time.Parse(layout, name); err == nil {
			_, offset := t.Zone()
			return time.FixedZone(name, offset), nil
		}
	}
	zone, err := time.LoadLocation(name)
	if err != nil {
		return nil, errors.New("unknown time zone: write a name such as Asia/Tokyo or UTC, or an offset such as +09:00")
	}
	return zone, nil
}
