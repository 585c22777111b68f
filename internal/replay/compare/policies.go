package compare

import (
	"fmt"
	"io"

	"pocketcache/internal/replay/curves"
	"pocketcache/internal/replay/render"
	"pocketcache/policy"
)

// Policies are those that can be compared.
type Policies []policy.Spec

// Document lists each with its idea, parameters and source.
func (all Policies) Document() *render.Document {
	d := &render.Document{Title: "The policies"}
	for _, spec := range all {
		var parameters []string
		for _, param := range spec.Params() {
			parameters = append(parameters, fmt.Sprintf("%s=%s: %s; %s", param.Name, param.Default, param.About, param.Accepts))
		}
		d.Blocks = append(d.Blocks, render.Section{Title: curves.Marked(spec), Blocks: []render.Block{
			render.Group{render.Say(spec.Idea()), render.ListOf(render.Bullets, parameters...), render.Say("Source: " + spec.Source() + ".")},
		}})
	}
	d.Blocks = append(d.Blocks, append(curves.MarkNotes(all), render.Say("Set parameters as in --policy hp:evict=10:max=3.")))
	return d
}

// Page is the document.
func (all Policies) Page([]string) *render.Document { return all.Document() }

// Notes has nothing to say, as there is no input.
func (Policies) Notes() string { return "" }

type policyJSON struct {
	curves.PolicyJSON
	Idea       string      `json:"idea"`
	Source     string      `json:"source"`
	Parameters []paramJSON `json:"parameters"`
}

type paramJSON struct {
	Name    string `json:"name"`
	Default string `json:"default"`
	About   string `json:"about"`
	Accepts string `json:"accepts"`
}

// WriteJSON is the document for scripts.
func (all Policies) WriteJSON(w io.Writer) error {
	var described []policyJSON
	for _, spec := range all {
		out := policyJSON{curves.PolicyOf(spec), spec.Idea(), spec.Source(), []paramJSON{}}
		for _, param := range spec.Params() {
			out.Parameters = append(out.Parameters, paramJSON(param))
		}
		described = append(described, out)
	}
	return render.JSON(w, map[string][]policyJSON{"policies": described})
}
