// Clock is the replay command with one more policy. Try: go run . run TRACE -p clock,lru -s 1MiB
package main

import (
	"pocketcache/policy"
	"pocketcache/replay"
)

func main() { replay.Main(clockPolicy) }

var clockPolicy = policy.Definition{
	Name:       "clock",
	Idea:       "Evicts the oldest object, but gives one that was hit a second chance.",
	Source:     "Corbató, A paging experiment with the Multics system, 1968",
	EntryBytes: 9, // two neighbours in a queue, and the bit
	New:        func(policy.Setup) policy.Policy { return new(clock) },
}

// clock keeps only an order. The cache finds the objects and counts their bytes.
type clock struct {
	queue      policy.Queue
	referenced policy.Column[bool]
}

// Insert is called when an object has been stored.
func (c *clock) Insert(s policy.Slot, _ *policy.Request) {
	c.queue.Push(s)
	c.referenced.Set(s, false)
}

// Hit is called when a stored object is asked for again.
func (c *clock) Hit(s policy.Slot, _ *policy.Request) {
	c.referenced[s] = true
}

// Victim is called for as long as a newcomer does not fit.
func (c *clock) Victim() policy.Slot {
	for {
		oldest := c.queue.Oldest()
		if !c.referenced[oldest] {
			return oldest
		}
		c.referenced[oldest] = false
		c.queue.MoveToNewest(oldest)
	}
}

// Remove is called when an object leaves, as a victim or for any other reason.
func (c *clock) Remove(s policy.Slot) {
	c.queue.Remove(s)
}
