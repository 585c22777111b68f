package policy

import (
	"fmt"
	"strings"

	"pocketcache/internal/bytesize"
	"pocketcache/internal/order"
)

// A Spec is a policy with its parameters. Get one from [Parse] or [All].
type Spec struct {
	text   string
	def    *Definition
	values map[string]float64
}

// All returns every policy, with its default parameters.
func All() (specs []Spec) {
	for _, def := range definitions() {
		specs = append(specs, Spec{def.Name, def, defaults(def.Params)})
	}
	return specs
}

// Parse reads a policy's name and any parameters, as in "hp:evict=10:max=3".
func Parse(text string) (Spec, error) {
	text = strings.TrimSpace(text)
	name, _, _ := strings.Cut(strings.ToLower(text), ":")
	var names []string
	for _, def := range definitions() {
		if def.Name == name {
			return def.spec(text)
		}
		names = append(names, def.Name)
	}
	return Spec{}, fmt.Errorf("unknown policy %q: choose from %s", name, strings.Join(names, ", "))
}

func (d Definition) spec(text string) (Spec, error) {
	values, err := parseValues(d.Params, strings.Split(strings.ToLower(text), ":")[1:])
	if err != nil {
		return Spec{}, fmt.Errorf("policy %q: %w", text, err)
	}
	return Spec{text, &d, values}, nil
}

// String returns the text that was parsed.
func (s Spec) String() string { return s.text }

// Name returns the policy's name, without parameters.
func (s Spec) Name() string { return s.def.Name }

// Idea says in a sentence what the policy does.
func (s Spec) Idea() string { return s.def.Idea }

// Source names the paper or program that the policy comes from.
func (s Spec) Source() string { return s.def.Source }

// Params describes the policy's parameters.
func (s Spec) Params() []Param {
	params := make([]Param, len(s.def.Params))
	for i, p := range s.def.Params {
		params[i] = p.Param
	}
	return params
}

// Needs returns the optional fields of a [Request] that the policy reads.
func (s Spec) Needs() Needs {
	if s.def.NeedsFor == nil {
		return s.def.Needs
	}
	return s.def.Needs | s.def.NeedsFor(Setup{values: s.values})
}

// Oracle reports whether the policy reads the future, so that no real cache can run it.
func (s Spec) Oracle() bool { return s.Needs()&NeedsFuture != 0 }

// Resizes reports whether the policy changes its own capacity.
func (s Spec) Resizes() bool { return s.def.Resizes }

// New returns an empty cache of the given bytes, which are held to between 0 and 1 PiB.
func (s Spec) New(capacity int64, options Options) *Cache {
	capacity = min(max(capacity, 0), bytesize.Max)
	c := &Cache{definition: s.def, options: options, capacity: capacity, limit: capacity, table: order.NewTable(max(options.Objects, 0))}
	if options.MaxEntries > 0 && capacity == bytesize.Max {
		c.leastCost = capacity / int64(options.MaxEntries)
		c.options.CountMetadata = false // there is no limit to charge it to
	}
	if c.options.CountMetadata {
		c.entryBytes, c.ghostCharge = indexBytes+s.def.EntryBytes, ghostBytes
	}
	c.policy = s.def.New(Setup{Capacity: capacity, Seed: options.Seed, values: s.values, cache: c})
	c.admitter, _ = c.policy.(Admitter)
	c.observer, _ = c.policy.(Observer)
	c.ghostKeeper, _ = c.policy.(ghostKeeper)
	if s.def != &unlimitedPolicy && !s.def.isBuiltIn() {
		c.guardPolicy()
	}
	return c
}
