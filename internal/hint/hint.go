// Package hint marks the part of an error that only someone at a terminal can follow, such as a flag to add.
package hint

import "strings"

type hinted struct {
	error
	advice string
}

func (h hinted) Error() string { return h.error.Error() + h.advice }
func (h hinted) Unwrap() error { return h.error }

// After returns the error with advice at the end of its text, which begins with its own punctuation.
func After(err error, advice string) error { return &hinted{err, advice} }

// Without returns an error's text with no advice from [After], however deeply that is wrapped.
func Without(err error) string { return strip(err.Error(), err) }

func strip(text string, err error) string {
	if h, isHinted := err.(*hinted); isHinted { //nolint:errorlint // this goes through the whole tree
		text = strings.Replace(text, h.advice, "", 1)
	}
	switch wrapper := err.(type) { //nolint:errorlint // as above
	case interface{ Unwrap() error }:
		text = strip(text, wrapper.Unwrap())
	case interface{ Unwrap() []error }:
		for _, inner := range wrapper.Unwrap() {
			text = strip(text, inner)
		}
	}
	return text
}
