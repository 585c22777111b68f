package policy

import (
	"fmt"
	"slices"
	"strings"

	"pocketcache/internal/bytesize"
	"pocketcache/internal/order"
)

// A definition is all that the package knows of one policy.
type definition struct {
	name, idea, source string
	params             []param
	needs              Needs
	needsFor           func(args) Needs // further needs that depend on parameters; may be nil
	resizes            bool
	entryBytes         int64 // bookkeeping per held object, beyond indexBytes
	build              func(*Cache, args) rule
}

// A Spec is a policy with its parameters. Get one from [Parse] or [All].
type Spec struct {
	text string
	def  *definition
	args args
}

// All returns every policy, with its default parameters.
func All() []Spec {
	specs := make([]Spec, len(definitions))
	for i, def := range definitions {
		specs[i] = Spec{def.name, def, defaults(def.params)}
	}
	return specs
}

// Parse reads a policy's name and any parameters, as in "hp:evict=10:max=3".
func Parse(text string) (Spec, error) {
	words := strings.Split(strings.ToLower(strings.TrimSpace(text)), ":")
	at := slices.IndexFunc(definitions, func(d *definition) bool { return d.name == words[0] })
	if at < 0 {
		var names []string
		for _, def := range definitions {
			names = append(names, def.name)
		}
		return Spec{}, fmt.Errorf("unknown policy %q: choose from %s", words[0], strings.Join(names, ", "))
	}
	def := definitions[at]
	parsed, err := parseArgs(def.params, words[1:])
	if err != nil {
		return Spec{}, fmt.Errorf("policy %q: %w", text, err)
	}
	return Spec{strings.TrimSpace(text), def, parsed}, nil
}

// String returns the text that was parsed.
func (s Spec) String() string { return s.text }

// Name returns the policy's name, without parameters.
func (s Spec) Name() string { return s.def.name }

// Idea says in a sentence what the policy does.
func (s Spec) Idea() string { return s.def.idea }

// Source names the paper or program that the policy comes from.
func (s Spec) Source() string { return s.def.source }

// Params describes the policy's parameters.
func (s Spec) Params() []Param {
	params := make([]Param, len(s.def.params))
	for i, p := range s.def.params {
		params[i] = p.Param
	}
	return params
}

// Needs returns the optional fields of a [Request] that the policy reads.
func (s Spec) Needs() Needs {
	if s.def.needsFor == nil {
		return s.def.needs
	}
	return s.def.needs | s.def.needsFor(s.args)
}

// Oracle reports whether the policy reads the future, so that no real cache can run it.
func (s Spec) Oracle() bool { return s.Needs()&NeedsFuture != 0 }

// Resizes reports whether the policy changes its own capacity.
func (s Spec) Resizes() bool { return s.def.resizes }

// New returns an empty cache of the given bytes, which are held to between 0 and 1 PiB.
func (s Spec) New(capacity int64, options Options) *Cache {
	capacity = min(max(capacity, 0), bytesize.Max)
	c := &Cache{options: options, capacity: capacity, limit: capacity, table: order.NewTable()}
	if options.CountMetadata {
		c.entryBytes, c.ghostCharge = indexBytes+s.def.entryBytes, ghostBytes
	}
	c.rule = s.def.build(c, s.args)
	c.observer, _ = c.rule.(observer)
	return c
}
