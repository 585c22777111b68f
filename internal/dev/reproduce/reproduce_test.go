package main

import (
	"strings"
	"testing"

	"pocketcache/internal/dev/testenv"
)

// These are the verdicts that docs/findings.md reports, in its order: h for holds, n for not, ? for not shown, u for untestable.
func TestVerdictsOnThePublicTraces(t *testing.T) {
	testenv.Long(t)
	for name, want := range map[string]string{
		"bu/bu-1995-272.tar.gz":       "nn?nn??hu ?nnnnn h?nn? ?nu nhhhn? ",
		"logs/calgary-1995-10.log.gz": "nnnnnnuhu hnnnnn nhnnn hhu nnhnnh ",
	} {
		findings, err := Trace(t.Context(), testenv.Data(t, name))
		if err != nil {
			t.Fatal(err)
		}
		var got, text strings.Builder
		for _, finding := range findings {
			for _, claim := range finding.Claims {
				got.WriteString(map[Verdict]string{Holds: "h", Fails: "n", Unclear: "?", Untestable: "u"}[claim.Verdict])
			}
			got.WriteString(" ")
		}
		if err := Write(&text, name, findings); err != nil || got.String() != want {
			t.Errorf("%s: got %q, want %q, %v\n%s", name, &got, want, err, &text)
		}
	}
}
