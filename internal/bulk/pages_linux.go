package bulk

import (
	"unsafe"

	"golang.org/x/sys/unix"
)

// preferHugePages is needed because most distributions give large pages only when asked.
func preferHugePages(memory []byte) {
	start := int(-uintptr(unsafe.Pointer(&memory[0])) % hugePage)
	length := (len(memory) - start) / hugePage * hugePage
	_ = unix.Madvise(memory[start:start+length], unix.MADV_HUGEPAGE) // a refusal costs only speed
}
