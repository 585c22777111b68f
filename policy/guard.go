package policy

import "fmt"

// A guard stands between a cache and a policy that is not built in, and panics where that would falsify the counts.
type guard struct {
	policy   Policy
	admitter Admitter
	observer Observer
	cache    *Cache
	lent     Request // the copy that the policy sees
}

// guardPolicy puts a guard in each place where the cache has its policy.
func (c *Cache) guardPolicy() {
	g := &guard{policy: c.policy, admitter: c.admitter, observer: c.observer, cache: c}
	c.policy = g
	if c.admitter != nil {
		c.admitter = g
	}
	if c.observer != nil {
		c.observer = g
	}
}

func (g *guard) lend(r *Request) *Request {
	g.lent = *r
	return &g.lent
}

func (g *guard) checkUnchanged(r *Request, method string) {
	if g.lent != *r {
		panic(fmt.Errorf("it changed the request in %s: a policy may only read it", method))
	}
}

func (g *guard) Insert(s Slot, r *Request) {
	g.policy.Insert(s, g.lend(r))
	g.checkUnchanged(r, "Insert")
}

func (g *guard) Hit(s Slot, r *Request) {
	g.policy.Hit(s, g.lend(r))
	g.checkUnchanged(r, "Hit")
}

func (g *guard) Observe(r *Request) {
	g.observer.Observe(g.lend(r))
	g.checkUnchanged(r, "Observe")
}

func (g *guard) Admit(r *Request) bool {
	g.cache.mayEvict = true
	admits := g.admitter.Admit(g.lend(r))
	g.cache.mayEvict = false
	g.checkUnchanged(r, "Admit")
	return admits
}

func (g *guard) Victim() Slot {
	g.cache.mayEvict = true
	victim := g.policy.Victim()
	g.cache.mayEvict = false
	return victim
}

func (g *guard) Remove(s Slot) {
	inBatch := g.cache.mayEvict
	g.cache.mayEvict = false
	g.policy.Remove(s)
	g.cache.mayEvict = inBatch
}
