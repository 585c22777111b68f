// The renderer's fonts and charts would double the size of the add-on's engine.

//go:build !js

package summary

import "pocketcache/internal/replay/render"

// Document tells a volunteer what theirs holds.
func (f *File) Document() *render.Document {
	return &render.Document{Title: "What does this summary hold?", Blocks: []render.Block{render.Say(f.InWords()...)}}
}

// Page is the document.
func (f *File) Page([]string) *render.Document { return f.Document() }

// Notes has nothing to say: the summary itself counts what was skipped.
func (*File) Notes() string { return "" }
