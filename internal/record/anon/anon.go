// Package anon turns the text of a request into keyed hashes.
package anon

import (
	"crypto/hmac"
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"errors"
	"hash"
	"strings"
	"unicode"

	"golang.org/x/net/idna"
	"golang.org/x/net/publicsuffix"

	"pocketcache/db"
	"pocketcache/internal/headers"
)

// A Key is a volunteer's secret.
type Key [32]byte

// Volunteer returns the id under which the key's owner appears. It reveals nothing of the key.
func (k Key) Volunteer() string {
	return hex.EncodeToString(binary.BigEndian.AppendUint64(nil, uint64(New(k).sum(kindVolunteer, ""))))
}

// A Domain stands for a registrable domain. It is the upper half of the IDs of
// its hosts and sites, so that a site can be forgotten with subdomains that nobody can name any more.
type Domain uint32

// DomainOf returns the Domain of a host's or site's ID.
func DomainOf(id db.ID) Domain { return Domain(id >> 32) }

// Involves reports whether the request went to the domain, or came from one of its pages or frames.
func (d Domain) Involves(r *db.Record) bool {
	return d == DomainOf(r.Host) || d == DomainOf(r.TopSite) || d == DomainOf(r.FrameSite)
}

// The kind of text goes into its hash. Recordings depend on these values.
const (
	kindVolunteer = 'i'
	kindURL       = 'u'
	kindDomain    = 'd'
	kindHost      = 'h'
	kindSite      = 's'
	kindValidator = 'e'
	kindVariant   = 'v'
)

const (
	maxRemembered = 4096
	maxHostLength = 253 // the limit of DNS
)

// A Hasher is for one goroutine at a time.
type Hasher struct {
	mac        hash.Hash
	buffer     [512]byte
	remembered map[origin]Place
}

type origin struct {
	https bool
	host  string
}

// A Place is the host and site of a URL.
type Place struct{ Host, Site db.ID }

// New returns a Hasher for the key.
func New(key Key) *Hasher {
	return &Hasher{mac: hmac.New(sha256.New, key[:]), remembered: map[origin]Place{}}
}

func (h *Hasher) sum(kind byte, text string) db.ID {
	h.mac.Reset()
	h.mac.Write(append(append(h.buffer[:0], kind), text...))
	return max(1, db.ID(binary.BigEndian.Uint64(h.mac.Sum(h.buffer[:0]))))
}

// URL hashes a URL as the cache keys it.
func (h *Hasher) URL(url string) db.ID { return h.sum(kindURL, headers.CacheURL(url)) }

// Validator hashes the text that names a version, or gives 0 for none.
func (h *Hasher) Validator(text string) db.ID {
	if text == "" {
		return 0
	}
	return h.sum(kindValidator, text)
}

// Variant hashes what stands for the request headers that Vary names.
func (h *Hasher) Variant(text string) db.ID { return h.sum(kindVariant, text) }

// Place hashes the host and site of an http or https URL.
func (h *Hasher) Place(url string) Place {
	from := origin{headers.URLFlags(url)&db.HTTPS != 0, headers.Host(url)}
	if place, found := h.remembered[from]; found {
		return place
	}
	domain := db.ID(h.domain(from.host)) << 32
	place := Place{domain | h.sum(kindHost, from.host)>>32, domain | h.sum(kindSite, headers.Site(url))>>32}
	if len(h.remembered) >= maxRemembered {
		clear(h.remembered)
	}
	if len(from.host) <= maxHostLength {
		from.host = strings.Clone(from.host) // or the map would keep the whole URL
		h.remembered[from] = place
	}
	return place
}

func (h *Hasher) domain(host string) Domain {
	return max(1, DomainOf(h.sum(kindDomain, headers.Domain(strings.TrimSuffix(host, ".")))))
}

// ParseSite reads a site as a person would type or paste it. Its error does not repeat the text.
func (h *Hasher) ParseSite(text string) (Domain, error) {
	text = strings.TrimSpace(text)
	if !strings.Contains(text, "://") {
		text = "https://" + text
	}
	host := strings.TrimSuffix(strings.TrimLeft(headers.Host(text), "*."), ".")
	if ascii, err := idna.Lookup.ToASCII(host); err == nil {
		host = ascii
	}
	isName := strings.ContainsAny(host, ".:") || host == "localhost"
	isName = isName && !strings.Contains(host+".", "..")
	if !isName || strings.ContainsFunc(host, func(r rune) bool { return r > unicode.MaxASCII || strings.ContainsRune(" \t*,;\"'", r) }) {
		return 0, errors.New("not a site's name: write it with its ending, as in example.com")
	}
	if suffix, icann := publicsuffix.PublicSuffix(host); icann && suffix == host {
		return 0, errors.New("only the ending of a name: write the whole site, as in example.co.uk")
	}
	return h.domain(host), nil
}
