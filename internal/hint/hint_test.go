package hint

import (
	"errors"
	"fmt"
	"io/fs"
	"testing"
)

func TestAdviceComesOutOfAnyWrapping(t *testing.T) {
	damaged := After(fs.ErrNotExist, ", or name it with --db")
	err := errors.Join(fmt.Errorf("/a --b 'capture x'.db: %w; so nothing was read", damaged), After(errors.New("no display"), ": add --headless"))
	if got, want := err.Error(), "/a --b 'capture x'.db: file does not exist, or name it with --db; so nothing was read\nno display: add --headless"; got != want {
		t.Errorf("in a terminal: %q", got)
	}
	if got, want := Without(err), "/a --b 'capture x'.db: file does not exist; so nothing was read\nno display"; got != want {
		t.Errorf("without one: %q", got)
	}
	if !errors.Is(err, fs.ErrNotExist) || !errors.Is(err, damaged) {
		t.Error("the cause is lost")
	}
}
