package report

import "io"

// HTML writes.
func HTML(w io.Writer, s *Study) error { return nil }
