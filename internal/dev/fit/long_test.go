//go:build long

package main

import (
	"bytes"
	"os"
	"runtime"
	"testing"

	"pocketcache/internal/dev/testenv"
)

func TestTheBuiltInFiguresComeFromTheData(t *testing.T) {
	testenv.Long(t)
	d, err := load(t.Context(), testenv.Data(t, "modern"))
	if err != nil {
		t.Fatal(err)
	}
	fitted, err := d.fit(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	refitted, err := format(fitted)
	if err != nil {
		t.Fatal(err)
	}
	committed, err := os.ReadFile("../../replay/model/fitted.json")
	if err != nil {
		t.Fatal(err)
	}
	// Other processors fuse multiplications with additions, which can move a last digit.
	if runtime.GOARCH == "amd64" && !bytes.Equal(refitted, committed) {
		t.Error("fitted.json is out of date: run scripts/fit")
	}
	built, actual := builtFigures(fitted), d.realFigures()
	for i, f := range built {
		t.Logf("%s: %.3g built in, %.3g real", f.name, f.value, actual[i].value)
		if f.misses(f.value, actual[i].value) {
			t.Error("that is too far")
		}
	}
}

func TestHabitSavesAboutAsMuchDataAsLRUOnEveryPanel(t *testing.T) {
	testenv.Long(t)
	d, err := load(t.Context(), testenv.Data(t, "modern"))
	if err != nil {
		t.Fatal(err)
	}
	for panel, name := range panelNames {
		m := d.panel(panel, nil)
		m.People = min(m.People, 18)
		result := sweep(t, m, "lru,habit")
		for size := range result.Sizes {
			if lru, habit := result.Cell(0, size).ByteHitRatio(), result.Cell(1, size).ByteHitRatio(); habit < lru-0.005 {
				t.Errorf("%s, %s: habit saves %.3f of the bytes, and lru %.3f", name, result.Sizes[size], habit, lru)
			}
		}
	}
}
