package model

import (
	_ "embed" // for the figures
	"encoding/json"
	"math"
	"slices"
	"sync"

	"pocketcache/db"
)

// scripts/fit writes this file, from the sources that it names.
//
//go:embed fitted.json
var fittedJSON []byte

// BuiltIn returns the figures that ship with the program.
var BuiltIn = sync.OnceValue(func() *Fitted {
	f := new(Fitted)
	if err := json.Unmarshal(fittedJSON, f); err != nil {
		panic(err) // the file is part of the program, and every test reads it
	}
	return f
})

// Fitted are figures fitted to public data.
type Fitted struct {
	Sources []string
	Groups  []Group
	Sorts   [SortCount]SortFigures
	// PeriodOverAge says how often a file of a busy site changes, as a multiple of the time since it last did.
	PeriodOverAge float64
	// InnerShare is how many files of its own a further page has, for each that a front page does not share.
	InnerShare     float64
	Phone, Desktop Habits
}

// A Curve is a distribution, as its values at the shares of [CurveShares].
type Curve []float64

// CurveShares are dense at the top, where most bytes are.
var CurveShares = []float64{0, 0.1, 0.25, 0.4, 0.5, 0.6, 0.75, 0.85, 0.92, 0.97, 0.99, 0.998}

// At returns the value that a share of the distribution lies below.
func (c Curve) At(share float64) float64 {
	above, _ := slices.BinarySearch(CurveShares, share)
	if above == 0 || above == len(c) {
		return c[min(above, len(c)-1)]
	}
	along := (share - CurveShares[above-1]) / (CurveShares[above] - CurveShares[above-1])
	return math.Expm1(math.Log1p(c[above-1])*(1-along) + math.Log1p(c[above])*along)
}

// A Group is the requests of one type, to a site's own hosts or to those that many sites use.
type Group struct {
	Type       db.ResourceType
	Main       bool // the tab's document
	ThirdParty bool

	PerPage Curve
	// These correlations tie a page's count to its other counts, and a site's sizes and caching rules to each other.
	CountTie, SizeTie, RuleTie float64
	CommonShare                float64 // of its URLs are the same on other sites
	Depth                      Curve   // how many requests come one after another before it
	LateShare                  float64 // come after the page has loaded
	HeaderBytes, URLLength     int64
	Rules                      []Rule
}

// A Rule is one way in which a group's responses are cached.
type Rule struct {
	Share                 float64
	Storage               Storage
	OneOff                bool    `json:",omitempty"`
	ValidatorShare, Query float64 // shares with a validator, and with a query
	DatedShare            float64 // say when they last changed
	Bytes                 Curve
	Unchanged             Curve `json:",omitempty"` // the seconds since then
	Seconds               Curve `json:",omitempty"` // max-age
}

// Storage is what a response's headers allow.
type Storage string

// The kinds of storage.
const (
	Posted   Storage = "posted"
	NoStore  Storage = "no-store"
	Stale    Storage = "stale" // stored, with no lifetime
	Guessed  Storage = "guessed"
	Lifetime Storage = "lifetime"
)

// A Sort is a type of resource as the measurements of sharing and change tell them apart.
type Sort int

// The sorts.
const (
	SortDocument Sort = iota
	SortScript
	SortStylesheet
	SortImage
	SortFont
	SortOther
	SortCount
)

// SortOf returns a type's sort.
func SortOf(kind db.ResourceType) Sort {
	switch kind {
	case db.TypeDocument:
		return SortDocument
	case db.TypeScript:
		return SortScript
	case db.TypeStylesheet:
		return SortStylesheet
	case db.TypeImage, db.TypeMedia:
		return SortImage
	case db.TypeFont:
		return SortFont
	}
	return SortOther
}

// PeriodDays are the periods at which things change.
var PeriodDays = []float64{1, 7, 30, 90, 365}

// SortFigures say how one sort is shared and how it changes.
type SortFigures struct {
	Name   string
	Shared float64 // the share that a site's further pages use too
	// The shares that get a new URL, and new content under the same URL, at each of [PeriodDays]. The rest never do.
	NewURL, NewContent []float64
	// UndatedDays is how often a file of a busy site changes if it does not say when it last did; 0 for seldom.
	UndatedDays float64
}

// A Trait is one of the numbers in which people differ.
type Trait int

// The traits. Those that are shares are fitted as logits, and the others as logarithms.
const (
	ActiveAfterIdle   Trait = iota // the share of days with a visit, of those after a day with none
	ActiveAfterActive              // and of the others
	SessionsPerDay                 // on such a day
	VisitsPerSession               // on average
	Stays                          // the share of visits to the host of the visit before
	ReturnsToday                   // of the others, the share to a host of the same day
	Explores                       // of the others, the share to a new host
	ReturnsFromLast                // of the others, the share to a host of the last active day
	TraitCount
)

// IsShare reports whether the trait lies between 0 and 1.
func (t Trait) IsShare() bool { return t != SessionsPerDay && t != VisitsPerSession }

// Habits say how people browse, and how they differ.
type Habits struct {
	// A person's traits are Mean plus Mixing times independent normal numbers.
	Mean   [TraitCount]float64
	Mixing [TraitCount][TraitCount]float64

	SessionSpread float64   // the deviation of the logarithm of one person's sessions' lengths
	Hours         []float64 // the share of sessions that begin in each
	Pause         Curve     // seconds between the visits of a session

	// Shares of visits: on staying at a host, to the same page; of the others, to the front page, on coming to the
	// host and on staying; and of the others, to a page seen before, where there is one.
	SamePage, FrontOnArrival, FrontOnStay, PageAgain float64
}
