package har

import (
	"fmt"
	"strings"
)

// certificates follow which hosts have a bad one. Only the request that opens a connection hears of that, if any does.
type certificates struct {
	checking map[int]string  // the host of each check under way, by source
	isBad    map[string]bool // by host
}

// noteCheck takes the start of a check, which names the host, or its end.
func (c *certificates) noteCheck(source int, p params) {
	if p.Host != "" {
		c.checking[source] = strings.ToLower(string(p.Host))
		return
	}
	if host, found := c.checking[source]; found {
		const firstError, lastError = -200, -299
		c.isBad[host] = lastError <= p.NetError && p.NetError <= firstError
		delete(c.checking, source)
	}
}

// privateTabs are not named in a NetLog. But their cache lies in memory, and logs its
// answer at once: in the very next event after a request has asked it.
type privateTabs struct {
	kept        bool
	askingCache *job            // the request of the last event, if that was such a question
	sites       map[string]bool // the top sites that private tabs have shown
	leftOut     int
}

func (t *privateTabs) notePrivate(j *job) {
	j.private, t.sites[j.topSite()] = true, true
}

// leavesOut also takes a request that asked no cache for private, if its site has been open in such a tab.
func (t *privateTabs) leavesOut(j *job) bool {
	return !t.kept && (j.private || !j.askedCache && t.sites[j.topSite()])
}

// warning returns "" if there is none.
func (t *privateTabs) warning() string {
	if t.leftOut == 0 {
		return ""
	}
	return fmt.Sprintf("has %d requests of private tabs, which are left out. A scripted browser may use no other kind: --keep-private keeps them.", t.leftOut)
}
