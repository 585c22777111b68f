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
