package policy

var fifoPolicy = definition{
	name:       "fifo",
	idea:       "Evicts the object that was stored first.",
	source:     "A classic baseline",
	entryBytes: linkBytes,
	build:      func(c *Cache, _ args) rule { return &fifo{lru{Cache: c}} },
}

type fifo struct{ lru }

func (*fifo) hit(slot, *Request) {}
