package policy

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"sync"
)

// A Definition describes a policy, and makes one for each cache.
type Definition struct {
	// Name is what --policy takes: lower-case letters, digits and hyphens.
	Name string
	// Idea says in a sentence what the policy does, and Source where it comes from.
	Idea, Source string
	Params       []Parameter
	// Needs are the optional fields of a [Request] that the policy reads.
	Needs Needs
	// EntryBytes is its bookkeeping for each object, which [Options.CountMetadata] charges beside 16 bytes for the index.
	EntryBytes int64
	// New is called from several goroutines, so the policies that it returns must share nothing that changes.
	New func(Setup) Policy

	// NeedsFor gives further needs that depend on the parameters. It may be nil.
	NeedsFor func(Setup) Needs
	// Resizes says that the policy calls [Contents.Resize], so that results mark its size as only where it starts.
	Resizes bool
	// EvictsAfterStoring has room made after Insert and not before, so that a newcomer can be its own victim.
	EvictsAfterStoring bool
}

// A Setup is what a new policy is told of its cache, with the values of its parameters.
type Setup struct {
	Capacity int64  // in bytes
	Seed     uint64 // for all that is random

	values map[string]float64
	cache  *Cache
}

// Contents returns the policy's view of its cache, to keep. It is of no use in [Definition.NeedsFor].
func (s Setup) Contents() Contents { return Contents{s.cache} }

// Float returns a parameter's value. It panics if the definition has none of that name.
func (s Setup) Float(name string) float64 {
	value, found := s.values[name]
	if !found {
		panic(fmt.Errorf("it reads the parameter %q, which is not among its Params", name))
	}
	return value
}

// Int is [Setup.Float] for a whole number, a size in bytes, a duration in microseconds, or a choice's place from 0.
func (s Setup) Int(name string) int64 { return int64(s.Float(name)) }

var registered struct {
	sync.Mutex
	definitions []*Definition
}

// definitions returns the built-in policies, and then the registered ones.
func definitions() []*Definition {
	registered.Lock()
	defer registered.Unlock()
	return slices.Concat(builtIn, registered.definitions)
}

// Register adds a policy to those that [Parse] and [All] know.
func Register(d Definition) error {
	if _, err := d.Spec(); err != nil {
		return err
	}
	registered.Lock()
	defer registered.Unlock()
	if slices.ContainsFunc(registered.definitions, func(other *Definition) bool { return other.Name == d.Name }) {
		return fmt.Errorf("policy %q is registered already: choose another name", d.Name)
	}
	registered.definitions = append(registered.definitions, &d)
	return nil
}

// Spec returns a policy that need not be registered, with parameters such as "bits=2". Others have their defaults.
func (d Definition) Spec(parameters ...string) (Spec, error) {
	if err := d.check(); err != nil {
		return Spec{}, fmt.Errorf("policy %q: %w", d.Name, err)
	}
	return d.spec(strings.Join(append([]string{d.Name}, parameters...), ":"))
}

var plainName = regexp.MustCompile(`^[a-z][a-z0-9-]*$`)

func (d Definition) check() error {
	switch {
	case !plainName.MatchString(d.Name):
		return errors.New("a name takes lower-case letters, digits and hyphens, and starts with a letter")
	case d.Name == "all" || d.isBuiltIn():
		return errors.New("that name is built in, and keeps its meaning: choose another")
	case d.New == nil:
		return errors.New("its definition has no New")
	case d.EntryBytes < 0:
		return errors.New("its EntryBytes are negative")
	}
	return checkParameters(d.Params)
}

func (d Definition) isBuiltIn() bool {
	return slices.ContainsFunc(builtIn, func(other *Definition) bool { return other.Name == d.Name })
}
