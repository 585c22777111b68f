package trace

import (
	"pocketcache/db"
	"pocketcache/internal/headers"
	"pocketcache/internal/prose"
	"pocketcache/internal/replay/trace/intern"
)

// A catalog numbers an input's objects, hosts, sites and users, and keeps what is known of each object.
type catalog struct {
	objects   int
	firstSize []int64 // set by fillSizes
	host      column[uint32]
	urlFlags  column[db.Flags]

	urls, hostNames, userNames textIDs
	siteIDs, oracleIDs         intern.Numbers
	sites, hosts               uint32
	users                      []string
	names                      *Names // nil unless they are kept
}

func (c *catalog) nextObject() uint32 { return uint32(c.objects) }

// newObject describes the object that was just given the id nextObject.
func (c *catalog) newObject(host uint32, flags db.Flags) {
	c.host.set(c.objects, host)
	c.urlFlags.set(c.objects, flags&(db.HTTPS|db.HasQuery|db.HasCGI))
	c.objects++
}

// urlID returns the id of an object named by text. Without a host, the URL's is taken.
func (c *catalog) urlID(url, host []byte) uint32 {
	id := c.urls.id(url, c.nextObject())
	if id != c.nextObject() {
		return id
	}
	text := string(url)
	name := headers.Host(text)
	if len(host) > 0 {
		name = headers.Host("http://" + string(host))
	}
	hostID := NoHost
	if name != "" {
		hostID = c.countHost(c.hostNames.id([]byte(name), c.hosts))
	}
	c.newObject(hostID, headers.URLFlags(text))
	if c.names != nil {
		c.name(text, name)
	}
	return id
}

// countHost notes a host's id, which may be the new one, c.hosts.
func (c *catalog) countHost(id uint32) uint32 {
	c.hosts = max(c.hosts, id+1)
	return id
}

func (c *catalog) userID(name []byte) uint32 {
	if len(name) == 0 {
		name = []byte(defaultUser)
	}
	id := c.userNames.id(name, uint32(len(c.users)))
	if int(id) == len(c.users) {
		c.users = append(c.users, prose.Printable(string(name)))
	}
	return id
}

// textIDs number texts. The zero value is empty.
type textIDs map[string]uint32

// id returns the text's id. A new text gets the id next.
func (ids *textIDs) id(text []byte, next uint32) uint32 {
	if id, found := (*ids)[string(text)]; found {
		return id
	}
	if *ids == nil {
		*ids = textIDs{}
	}
	(*ids)[string(text)] = next
	return next
}

// name names the newest object, and its host if that is new.
func (c *catalog) name(object, host string) {
	names := c.names
	names.Objects = append(padded(names.Objects, c.objects-1, ""), object)
	if len(names.Hosts) < int(c.hosts) {
		names.Hosts = append(padded(names.Hosts, int(c.hosts)-1, ""), host)
	}
}
