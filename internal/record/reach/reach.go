// Package reach connects to a browser that someone else runs: at an address, in everyday use, or on a phone.
package reach

import (
	"context"
	"errors"
	"net/url"
	"strings"
	"time"

	"pocketcache/internal/record/chromium"
)

// RetryInterval is how often a browser that is away is looked for.
const RetryInterval = time.Second

// A Browser can be connected to again and again.
type Browser struct {
	// Tell gets sentences for the user, and no sentence twice in a row.
	Tell func(string)
	// AskAgain may be nil, or reports that the user wants the question which they declined once more.
	AskAgain func() bool

	find     func(context.Context) (*url.URL, error)
	phone    *phone
	everyday bool
	declined bool // and the browser has run ever since
	told     string
}

// Everyday is the value of --attach for the browser that the user runs anyway.
const Everyday = "everyday"

// Parse reads the value of --attach.
func Parse(text string) (*Browser, error) {
	switch word, app, _ := strings.Cut(text, ":"); {
	case strings.EqualFold(word, "android"):
		p := &phone{app: app}
		return &Browser{find: p.forward, phone: p}, nil
	case strings.EqualFold(text, Everyday):
		return &Browser{find: findEveryday, everyday: true}, nil
	}
	endpoint, err := chromium.ParseEndpoint(text)
	return &Browser{find: func(context.Context) (*url.URL, error) { return endpoint, nil }}, err
}

// IsEveryday reports whether the browser is the user's own, on this computer.
func (b *Browser) IsEveryday() bool { return b.everyday }

var errDeclined = errors.New("the browser's question was not answered with Allow, so it is not recorded")

// Connect is for the first time. It waits for an everyday browser, and for any approval.
func (b *Browser) Connect(ctx context.Context, handler chromium.Handler) (*chromium.Client, chromium.Version, error) {
	for {
		client, version, err := b.dial(ctx, handler)
		if !errors.Is(err, errNotOffered) {
			return client, version, err
		}
		b.tell("In your everyday Chrome or Edge, open chrome://inspect/#remote-debugging and tick \"Allow remote debugging\". That takes version 144 or later. Waiting for it.")
		if err := chromium.Wait(ctx, RetryInterval); err != nil {
			return nil, version, err
		}
	}
}

// Reconnect tries until it succeeds, or returns nil when the context ends.
func (b *Browser) Reconnect(ctx context.Context, handler chromium.Handler) (*chromium.Client, chromium.Version) {
	for chromium.Wait(ctx, RetryInterval) == nil {
		client, version, err := b.dial(ctx, handler)
		switch {
		case err == nil:
			return client, version
		case ctx.Err() != nil:
		case errors.Is(err, errDeclined):
			b.tell("Not recording: the browser's question was declined. It is asked again when the browser next starts.")
		case b.phone != nil, b.everyday && !errors.Is(err, errNotOffered):
			b.tell("Not recording: " + err.Error() + ".")
		}
	}
	return nil, chromium.Version{}
}

func (b *Browser) dial(ctx context.Context, handler chromium.Handler) (*chromium.Client, chromium.Version, error) {
	endpoint, err := b.find(ctx)
	asks := err == nil && chromium.AsksFirst(ctx, endpoint)
	b.declined = b.declined && asks && (b.AskAgain == nil || !b.AskAgain())
	switch {
	case err != nil:
		return nil, chromium.Version{}, err
	case b.declined:
		return nil, chromium.Version{}, errDeclined
	case asks:
		b.tell("The browser asks whether to allow remote debugging: press Allow there. Waiting for that.")
	}
	client, version, err := chromium.Dial(ctx, endpoint, handler)
	switch {
	case err == nil:
		b.told = ""
	case ctx.Err() != nil:
		err = ctx.Err()
	case asks && chromium.AsksFirst(ctx, endpoint):
		b.declined, err = true, errDeclined
	case b.everyday:
		err = errNotOffered
	case b.phone != nil:
		err = errors.New("the app on the phone does not answer: unlock the phone, and bring the app to the front")
	}
	return client, version, err
}

func (b *Browser) tell(sentence string) {
	if sentence != b.told && b.Tell != nil {
		b.Tell(sentence)
	}
	b.told = sentence
}

// Close takes away a forwarded port.
func (b *Browser) Close() {
	if b.phone != nil {
		b.phone.unforward()
	}
}
