package policy_test

import (
	"cmp"
	"math"
	"slices"
	"testing"

	"pocketcache/policy"
	"pocketcache/policy/policytest"
)

// A naive cache follows a policy's definition word for word, by scanning a list.
type naive struct {
	capacity int64
	held     []*item // least recently requested first
	now      *policy.Request
	clock    int64
}

type item struct {
	policy.Request // its latest
	storedAt       int64
	firstTime      int64
	lastClock      int64
	f              float64
	value          float64
}

// rules are a policy's three moments. Only store is required; it reports whether the newcomer is stored.
type rules struct {
	see   func(c *naive)
	hit   func(c *naive, it *item)
	store func(c *naive, it *item) bool
}

func (c *naive) access(p rules, r policy.Request) bool {
	c.clock++
	c.now = &r
	if p.see != nil {
		p.see(c)
	}
	if at := slices.IndexFunc(c.held, func(it *item) bool { return it.Object == r.Object }); at >= 0 {
		it := c.held[at]
		it.Request, it.lastClock, it.f = r, c.clock, it.f+1
		c.held = append(slices.Delete(c.held, at, at+1), it)
		if p.hit != nil {
			p.hit(c, it)
		}
		return true
	}
	if it := (&item{Request: r, storedAt: c.clock, firstTime: r.Time, lastClock: c.clock, f: 1}); r.Size <= c.capacity && p.store(c, it) {
		c.held = append(c.held, it)
	}
	return false
}

func bytesOf(items []*item) (sum int64) {
	for _, it := range items {
		sum += it.Size
	}
	return sum
}

func (c *naive) free() int64 { return c.capacity - bytesOf(c.held) }

func (c *naive) drop(it *item) {
	c.held = slices.DeleteFunc(c.held, func(o *item) bool { return o == it })
}

// lowest returns the item with the lowest keys; of equals, the least recently requested.
func (c *naive) lowest(keys func(*item) []float64) *item {
	return slices.MinFunc(c.held, func(a, b *item) int { return slices.Compare(keys(a), keys(b)) })
}

func evictLowest(keys func(c *naive, it *item) []float64) rules {
	return rules{store: func(c *naive, newcomer *item) bool {
		for c.free() < newcomer.Size {
			c.drop(c.lowest(func(it *item) []float64 { return keys(c, it) }))
		}
		return true
	}}
}

func naiveHP(most, evict, bonus float64, days int, skipIdle, listsAll bool) rules {
	lists, day := []map[uint32]bool{{}}, int32(0) // today's first
	return rules{
		see: func(c *naive) {
			for ; day != 0 && day < c.now.Day; day++ {
				lists = slices.Insert(lists, 0, map[uint32]bool{})[:min(len(lists)+1, days+1)]
				if skipIdle {
					break
				}
			}
			day = c.now.Day
			lists[0][c.now.Host] = lists[0][c.now.Host] || listsAll
		},
		hit: func(_ *naive, it *item) { it.value = min(it.value+1, most) },
		store: func(c *naive, newcomer *item) bool {
			if c.free() < newcomer.Size {
				for c.free() < newcomer.Size || float64(c.free())*100 < evict*float64(c.capacity) {
					c.drop(c.lowest(func(it *item) []float64 { return []float64{it.value} }))
				}
				for _, it := range c.held {
					it.value = max(it.value-1, 0)
				}
			}
			newcomer.value, lists[0][newcomer.Host] = 1, true
			if slices.ContainsFunc(lists[1:], func(l map[uint32]bool) bool { return l[newcomer.Host] }) {
				newcomer.value = min(1+bonus, most)
			}
			return true
		},
	}
}

func naiveGreedyDual(lambda, delta float64, cost, future func(*item) float64) rules {
	inflation := 0.0
	rank := func(_ *naive, it *item) {
		it.value = inflation + math.Pow(it.f+future(it), lambda)*(cost(it)/math.Pow(float64(max(it.Size, 1)), delta))
	}
	return rules{hit: rank, store: func(c *naive, newcomer *item) bool {
		for c.free() < newcomer.Size {
			victim := c.lowest(func(it *item) []float64 { return []float64{it.value} })
			inflation = victim.value
			c.drop(victim)
		}
		rank(c, newcomer)
		return true
	}}
}

func naiveHistory() rules {
	counts := map[[2]int64]float64{}
	one := func(*item) float64 { return 1 }
	p := naiveGreedyDual(2, 0.9, one, func(it *item) float64 { return counts[[2]int64{int64(it.Object), it.Time/86400e6 - 1}] })
	p.see = func(c *naive) { counts[[2]int64{int64(c.now.Object), c.now.Time / 86400e6}]++ }
	return p
}

func naiveHybrid() rules {
	connect, bandwidth := map[uint32]float64{}, map[uint32]float64{}
	sample := func(means map[uint32]float64, host uint32, x float64) {
		old := cmp.Or(means[host], x)
		means[host] = old + (x-old)/8
	}
	p := evictLowest(func(_ *naive, it *item) []float64 {
		delay := cmp.Or(connect[it.Host], 0.1) + 8192/cmp.Or(bandwidth[it.Host], 200_000)
		return []float64{delay * (math.Pow(it.f, 0.9) / float64(max(it.Size, 1)))}
	})
	p.see = func(c *naive) {
		if c.now.Connect > 0 {
			sample(connect, c.now.Host, c.now.Connect.Seconds())
		}
		if c.now.Transfer > 0 && c.now.Size > 0 {
			sample(bandwidth, c.now.Host, float64(c.now.Size)/c.now.Transfer.Seconds())
		}
	}
	return p
}

func naiveLRUMin(c *naive, newcomer *item) bool {
	for c.free() < newcomer.Size {
		at := -1
		for least := float64(newcomer.Size); at < 0; least /= 2 {
			at = slices.IndexFunc(c.held, func(it *item) bool { return float64(it.Size) >= least })
		}
		c.drop(c.held[at])
	}
	return true
}

func naiveSplit(c *naive, newcomer *item) bool {
	quota := c.capacity * 60 / 100
	if newcomer.Size < 200 {
		quota = c.capacity - quota
	}
	part := slices.DeleteFunc(slices.Clone(c.held), func(it *item) bool { return it.Size < 200 != (newcomer.Size < 200) })
	for ; newcomer.Size <= quota && bytesOf(part)+newcomer.Size > quota; part = part[1:] {
		c.drop(part[0])
	}
	return newcomer.Size <= quota
}

func meanGap(it *item) float64 { return float64(it.Time-it.firstTime) / it.f }

func expectedWait(c *naive, it *item) float64 {
	idle, gap := float64(c.now.Time-it.Time), meanGap(it)
	if gap == 0 {
		return 0
	}
	return max(math.Ceil(idle/gap), 1)*gap - idle
}

func untilNext(c *naive, it *item) float64 {
	if it.NextIn == 0 {
		return math.Inf(1)
	}
	return float64(it.lastClock + it.NextIn - c.clock)
}

func naiveBeladySize(c *naive, newcomer *item) bool {
	all, loss := slices.Clone(c.held), 0.0
	for c.free() < newcomer.Size {
		victim := c.lowest(func(it *item) []float64 {
			if it.NextIn == 0 {
				return []float64{math.Inf(-1)}
			}
			return []float64{-untilNext(c, it) * float64(it.Size)}
		})
		loss += 1 / untilNext(c, victim)
		c.drop(victim)
	}
	if loss > 1/untilNext(c, newcomer) {
		c.held = all
		return false
	}
	return true
}

func naiveChrome(c *naive, newcomer *item) bool {
	c.held = append(c.held, newcomer)
	if margin := c.capacity / 20; c.free() < margin {
		for c.free() < 2*margin {
			c.drop(c.lowest(func(it *item) []float64 {
				idle := c.now.Time/1e6 - it.Time/1e6
				score := idle * ((it.Size+255)/256*256 + 512)
				if it.Kind&policy.Page != 0 && idle < 86400 {
					score /= 10
				}
				return []float64{-float64(score)}
			}))
		}
	}
	return false
}

func naiveFirefox() rules {
	decay := func(it *item) float64 { return float64(it.Time) * (math.Ln2 / (24 * 3600e6)) }
	return rules{
		hit: func(_ *naive, it *item) { it.value = decay(it) + math.Log(1+math.Exp(it.value-decay(it))) },
		store: func(c *naive, newcomer *item) bool {
			for c.free() < newcomer.Size {
				all := append(slices.Clone(c.held), newcomer)
				total := bytesOf(all)
				mediaFirst := 2*bytesOf(slices.DeleteFunc(all, func(it *item) bool { return it.Kind&policy.Media == 0 })) > total
				c.drop(c.lowest(func(it *item) []float64 {
					isMedia := float64(it.Kind & policy.Media)
					if mediaFirst {
						return []float64{-isMedia, it.value}
					}
					return []float64{it.value, isMedia}
				}))
			}
			newcomer.value = decay(newcomer)
			return true
		},
	}
}

func naivePolicies() map[string]rules {
	one, none := func(*item) float64 { return 1 }, func(*item) float64 { return 0 }
	return map[string]rules{
		"lru":                           evictLowest(func(*naive, *item) []float64 { return nil }),
		"fifo":                          evictLowest(func(_ *naive, it *item) []float64 { return []float64{float64(it.storedAt)} }),
		"lfu":                           evictLowest(func(_ *naive, it *item) []float64 { return []float64{it.f} }),
		"size":                          evictLowest(func(_ *naive, it *item) []float64 { return []float64{-float64(it.Size)} }),
		"hyper-g":                       evictLowest(func(_ *naive, it *item) []float64 { return []float64{it.f, float64(it.Time / 1e6), -float64(it.Size)} }),
		"da-irt":                        evictLowest(func(_ *naive, it *item) []float64 { return []float64{min(it.f, 2), -meanGap(it)} }),
		"rert":                          evictLowest(func(c *naive, it *item) []float64 { return []float64{min(it.f, 2), -expectedWait(c, it)} }),
		"belady":                        evictLowest(func(c *naive, it *item) []float64 { return []float64{-untilNext(c, it)} }),
		"hp":                            naiveHP(5, 50, 1, 1, false, true),
		"hp:listed=newcomers:bonus=3":   naiveHP(5, 50, 3, 1, false, false),
		"hp:evict=0:max=8:days=3":       naiveHP(8, 0, 1, 3, false, true),
		"hp:evict=10:bonus=9:idle=skip": naiveHP(5, 10, 9, 1, true, true),
		"gds":                           naiveGreedyDual(0, 1, one, none),
		"gds:cost=packets":              naiveGreedyDual(0, 1, func(it *item) float64 { return 2 + float64(it.Size)/536 }, none),
		"gdsf":                          naiveGreedyDual(1, 1, one, none),
		"gdsf-sharp":                    naiveGreedyDual(2, 0.9, one, none),
		"lfu-da":                        naiveGreedyDual(1, 0, one, none),
		"ipgdsf-sharp":                  naiveGreedyDual(2, 0.9, one, func(it *item) float64 { return float64(it.Later) }),
		"ipgdsf-sharp:future=history":   naiveHistory(),
		"hybrid":                        naiveHybrid(),
		"lru-min":                       {store: naiveLRUMin},
		"split:threshold=200":           {store: naiveSplit},
		"belady-size":                   {store: naiveBeladySize},
		"chrome":                        {store: naiveChrome},
		"firefox":                       naiveFirefox(),
		"sieve":                         naiveSieve(),
		"s3-fifo":                       naiveS3FIFO(),
		"arc":                           naiveARC(),
		"w-tinylfu:window=10":           naiveWTinyLFU(),
		"pocket":                        naivePocket(),
	}
}

func TestAgreesWithNaiveVersion(t *testing.T) {
	for seed, capacity := range []int64{300, 900, 2500, 7000} {
		for text, p := range naivePolicies() {
			fast, slow := parse(t, text).New(capacity, policy.Options{}), &naive{capacity: capacity}
			for i, r := range policytest.Requests(uint64(seed), 4000) {
				if got, want := fast.Access(&r), slow.access(p, r); got != want {
					t.Errorf("%s at %d bytes, request %d: hit is %v, but %v in the naive version", text, capacity, i, got, want)
					break
				}
			}
		}
	}
}
