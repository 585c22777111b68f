package policy_test

import (
	"fmt"
	"strings"
	"testing"

	"pocketcache/policy"
)

func TestAWrongDefinitionIsNotRegistered(t *testing.T) {
	create := func(policy.Setup) policy.Policy { return new(bypass) }
	bits := policy.IntParam("bits", 1, 1, 8, "")
	for want, d := range map[string]policy.Definition{
		`"lru": that name is built in`: {Name: "lru", New: create},
		`"all": that name is built in`: {Name: "all", New: create},
		"lower-case letters":           {Name: "LRU", New: create},
		"has no New":                   {Name: "mine"},
		"defined twice":                {Name: "mine", New: create, Params: []policy.Parameter{bits, bits}},
		`its default is "9"`:           {Name: "mine", New: create, Params: []policy.Parameter{policy.IntParam("bits", 9, 1, 8, "")}},
	} {
		if err := policy.Register(d); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestAQueueIsWalkedFromEitherEnd(t *testing.T) {
	var q policy.Queue
	for s := range policy.Slot(4) {
		q.Push(s + 1)
	}
	q.MoveToNewest(1)
	q.Remove(3)
	var forward, backward []policy.Slot
	for old, recent := q.Oldest(), q.Newest(); old != policy.None || recent != policy.None; old, recent = q.Newer(old), q.Older(recent) {
		forward, backward = append(forward, old), append(backward, recent)
	}
	if got := fmt.Sprint(forward, backward); got != "[2 4 1] [1 4 2]" {
		t.Error(got)
	}
}
