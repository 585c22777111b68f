package netlog

import "strings"

// certificates follow which hosts have a bad one. Only the request that opens a connection hears of that, if any does.
type certificates struct {
	checking map[int]string  // the host of each check under way, by source
	isBad    map[string]bool // by host
}

// noteCheck takes the start of a check, which names the host, or its end.
func (c *certificates) noteCheck(source int, p params) {
	if p.Host != "" {
		c.checking[source] = strings.ToLower(p.Host)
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
	askingCache *Job            // the request of the last event, if that was such a question
	sites       map[string]bool // the top sites that private tabs have shown
}

func (t *privateTabs) notePrivate(j *Job) {
	j.IsPrivate, t.sites[j.topSite()] = true, true
}

// isPrivate also takes a request that asked no cache for private, if its site has been open in such a tab.
func (t *privateTabs) isPrivate(j *Job) bool {
	return j.IsPrivate || !j.askedCache && t.sites[j.topSite()]
}
