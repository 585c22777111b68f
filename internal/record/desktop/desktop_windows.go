package desktop

import (
	"os/exec"
	"syscall"
	"unsafe"

	"golang.org/x/sys/windows"
)

var kernel = windows.NewLazySystemDLL("kernel32.dll")

// StartedByClick reports whether the console was made for this program alone, or there is none.
func StartedByClick() bool {
	var processes [2]uint32
	count, _, _ := kernel.NewProc("GetConsoleProcessList").Call(uintptr(unsafe.Pointer(&processes[0])), uintptr(len(processes)))
	return count <= 1
}

// LeaveConsole closes the window that the system opened for the program's text.
func LeaveConsole() { _, _, _ = kernel.NewProc("FreeConsole").Call() }

// Alert shows a sentence, and waits until it is dismissed.
func Alert(text string) {
	_, _ = windows.MessageBox(0, windows.StringToUTF16Ptr(text), windows.StringToUTF16Ptr("pocketcache"), windows.MB_ICONERROR)
}

// HideConsole keeps a program from opening a window for its text.
func HideConsole(cmd *exec.Cmd) {
	cmd.SysProcAttr = &syscall.SysProcAttr{CreationFlags: windows.CREATE_NO_WINDOW}
}
