package db

import (
	"fmt"
	"slices"
	"strings"
)

// A Setup says what recorded a run. Each field is a set, so that several runs' can be joined, and is empty where the file does not say.
type Setup struct {
	Device  Device  `json:"device,omitempty"`
	Program Program `json:"program,omitempty"`
	Unseen  Unseen  `json:"unseen,omitempty"`
}

// Join returns what holds for the runs of both.
func (s Setup) Join(other Setup) Setup {
	return Setup{s.Device | other.Device, s.Program | other.Program, s.Unseen | other.Unseen}
}

// A Device is what the browser ran on.
type Device uint8

// The devices. A browser that only poses as a phone is on a computer, and an Android tablet counts as a phone.
const (
	Computer Device = 1 << iota
	Phone
)

// A Program is a recorder.
type Program uint8

// The recorders.
const (
	Capture Program = 1 << iota // of Chrome, Chromium or Edge
	Addon                       // in Firefox
)

// Unseen is what a recorder is not told.
type Unseen uint8

// What a recording may lack.
const (
	UnseenMemoryHits   Unseen = 1 << iota // requests that the page's own memory answered
	UnseenWorkerHits                      // requests that a service worker answered
	UnseenCacheModes                      // that a fetch, or a forced reload, told the cache to stand aside
	UnseenCutResponses                    // the status and headers of a response that was given up, as a player gives up a video
)

var (
	deviceNames  = []string{"computer", "phone"}
	programNames = []string{"capture", "addon"}
	unseenNames  = []string{"memory-hits", "worker-hits", "cache-modes", "cut-responses"}
)

func (d Device) String() string  { return bitNames(deviceNames, uint64(d)) }
func (p Program) String() string { return bitNames(programNames, uint64(p)) }
func (u Unseen) String() string  { return bitNames(unseenNames, uint64(u)) }

// MarshalText gives the names, parted by spaces.
func (d Device) MarshalText() ([]byte, error) { return []byte(d.String()), nil }

// MarshalText gives the names, parted by spaces.
func (p Program) MarshalText() ([]byte, error) { return []byte(p.String()), nil }

// MarshalText gives the names, parted by spaces.
func (u Unseen) MarshalText() ([]byte, error) { return []byte(u.String()), nil }

// UnmarshalText refuses a name that it does not know.
func (d *Device) UnmarshalText(text []byte) error { return parseBits(d, deviceNames, text) }

// UnmarshalText refuses a name that it does not know.
func (p *Program) UnmarshalText(text []byte) error { return parseBits(p, programNames, text) }

// UnmarshalText refuses a name that it does not know.
func (u *Unseen) UnmarshalText(text []byte) error { return parseBits(u, unseenNames, text) }

func parseBits[B ~uint8](bits *B, names []string, text []byte) error {
	*bits = 0
	for name := range strings.FieldsSeq(string(text)) {
		at := slices.Index(names, name)
		if at < 0 {
			return fmt.Errorf("%.40q is none of %s", name, strings.Join(names, ", "))
		}
		*bits |= 1 << at
	}
	return nil
}

// A Consent says what a volunteer agreed to. It is zero for no study, and where the file does not say.
type Consent struct {
	Study  string `json:"study,omitempty"`   // its name
	Digest string `json:"consent,omitempty"` // stands for all the terms of its study file
	Day    string `json:"agreed,omitempty"`  // as 2027-03-31, by the volunteer's clock; "" if it is not known
}

// Consent returns the volunteer's latest, which covers all that the file holds.
func (i *Info) Consent() (latest Consent) {
	for _, run := range i.Runs {
		if run.Consent != (Consent{}) {
			latest = run.Consent
		}
	}
	return latest
}
