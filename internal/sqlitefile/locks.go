// Package sqlitefile lets other code than SQLite read a file that may be a live database.
package sqlitefile

import (
	"os"
	"slices"
	"sync"
)

// On POSIX systems, closing any descriptor of a file drops all of the process's locks on it. Another
// program then takes the database for idle and removes its log, with all that is committed from then on.
// So such descriptors stay open for as long as a connection does, as SQLite's own do.
var connected struct {
	sync.Mutex
	databases []*database
}

type database struct {
	file     os.FileInfo
	unclosed []*os.File
}

// Connect notes that SQLite is about to open a file. The caller disconnects once SQLite has closed it.
func Connect(file os.FileInfo) (disconnect func()) {
	d := &database{file: file}
	connected.Lock()
	defer connected.Unlock()
	connected.databases = append(connected.databases, d)
	return func() {
		connected.Lock()
		connected.databases = slices.DeleteFunc(connected.databases, func(other *database) bool { return other == d })
		connected.Unlock()
		for _, descriptor := range d.unclosed {
			Close(descriptor)
		}
	}
}

// Close closes a file that was only read, as soon as that can't drop a lock of SQLite's.
func Close(descriptor *os.File) {
	file, _ := descriptor.Stat() // nil is the same as no file
	connected.Lock()
	defer connected.Unlock()
	for _, d := range connected.databases {
		if os.SameFile(d.file, file) {
			d.unclosed = append(d.unclosed, descriptor)
			return
		}
	}
	_ = descriptor.Close() // nothing was written
}
