package compare

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"

	"pocketcache/internal/replay/render"
	"pocketcache/internal/replay/simulation"
	"pocketcache/policy"
)

// tuning is how the settings were chosen.
type tuning struct {
	Metric  string    `json:"metric"`
	TunedOn []string  `json:"tuned_on"`
	HeldOut []string  `json:"held_out"`
	Tried   []setting `json:"tried"`
}

// A setting is one candidate, with its mean ratio over the sizes on the tuning half.
type setting struct {
	Policy   string  `json:"policy"`
	Ratio    float64 `json:"ratio"`
	IsChosen bool    `json:"chosen"`
}

// tune leaves in the config one setting of each policy, the same for all sizes, and only the people who had no say in that.
func tune(ctx context.Context, in Input, config *simulation.Config) (*tuning, error) {
	hasSettings := func(spec policy.Spec) bool { return len(settingsOf(config.Policies, spec.Name())) > 1 }
	if !slices.ContainsFunc(config.Policies, hasSettings) {
		return nil, errors.New("--tune needs several settings of a policy to choose from, as in --policy hp:evict=1/10/50")
	}
	people, err := listPeople(ctx, in, *config)
	if err != nil {
		return nil, err
	}
	if len(people) < 2 {
		return nil, fmt.Errorf("--tune needs at least two people, to tune on some and report on others, but this input has %d", len(people))
	}
	random := rand.New(rand.NewPCG(config.PolicyOptions.Seed, 2))
	random.Shuffle(len(people), func(a, b int) { people[a], people[b] = people[b], people[a] })
	t := &tuning{Metric: in.Metric.String(), TunedOn: people[:len(people)/2], HeldOut: people[len(people)/2:]}
	slices.Sort(t.TunedOn)
	slices.Sort(t.HeldOut)

	first := bare(*config)
	first.LeavesOut = isAmong(t.HeldOut)
	tried, err := simulation.Run(ctx, in.Data.Source, first)
	if err != nil {
		return nil, err
	}
	config.Policies, config.LeavesOut = t.choose(tried, in.Metric), isAmong(t.TunedOn)
	return t, nil
}

func isAmong(sorted []string) func(string) bool {
	return func(name string) bool {
		_, found := slices.BinarySearch(sorted, name)
		return found
	}
}

// listPeople sorts them by name, so that the halves don't depend on the order of the files.
func listPeople(ctx context.Context, in Input, config simulation.Config) ([]string, error) {
	names := map[string]bool{}
	config = bare(config)
	config.Policies, config.Progress = nil, nil
	config.EachPerson = func(p simulation.Person) { names[p.Name] = true }
	_, err := simulation.Run(ctx, in.Data.Source, config)
	return slices.Sorted(maps.Keys(names)), err
}

// settingsOf returns the places of the policies with a name.
func settingsOf(specs []policy.Spec, name string) (places []int) {
	for i, spec := range specs {
		if spec.Name() == name {
			places = append(places, i)
		}
	}
	return places
}

// choose takes the first of settings that tie.
func (t *tuning) choose(tried *simulation.Result, m Metric) (chosen []policy.Spec) {
	means := make([]float64, len(tried.Policies))
	for i, cell := range tried.Cells {
		means[i/len(tried.Sizes)] += m.Of(cell.Savings) / float64(len(tried.Sizes))
	}
	for i, spec := range tried.Policies {
		rivals := settingsOf(tried.Policies, spec.Name())
		isBest := i == slices.MaxFunc(rivals, func(a, b int) int { return cmp.Compare(means[a], means[b]) })
		if isBest {
			chosen = append(chosen, spec)
		}
		if len(rivals) > 1 {
			t.Tried = append(t.Tried, setting{spec.String(), render.Rounded(means[i]), isBest})
		}
	}
	return chosen
}
