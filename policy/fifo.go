package policy

var fifoPolicy = Definition{
	Name:       "fifo",
	Idea:       "Evicts the object that was stored first.",
	Source:     "A classic baseline",
	EntryBytes: linkBytes,
	New:        func(Setup) Policy { return new(fifo) },
}

type fifo struct{ lru }

func (*fifo) Hit(Slot, *Request) {}
