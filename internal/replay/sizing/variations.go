package sizing

import (
	"context"
	"slices"

	"pocketcache/db"
	"pocketcache/internal/replay/check"
	"pocketcache/internal/replay/input"
	"pocketcache/internal/replay/model"
	"pocketcache/internal/replay/provenance"
	"pocketcache/internal/replay/simulation"
	"pocketcache/internal/replay/trace"
	"pocketcache/policy"
)

// variedPeople are enough for a median, since the first few built-in people cover the others evenly.
const variedPeople = 7

// configFor is that of a short run beside the result's own.
func (r *Result) configFor(spec policy.Spec) simulation.Config {
	config := r.Config
	config.Policies, config.Progress, config.Explain, config.Describe = []policy.Spec{spec}, nil, false, false
	return config
}

// varyPeople answers again for the people who stayed, and for each device if there are both.
func (r *Result) varyPeople(ctx context.Context, in Input) (err error) {
	if r.Recommendation == nil || r.Shared {
		return nil
	}
	config := r.configFor(r.Recommendation.Policy)
	if answer := r.Answer(); answer != nil {
		config = r.configFor(answer.Policy)
	}
	in.Depth = Screen
	if r.Dropouts > 0 {
		stayed := config
		stayed.MinDays = r.FullDays
		if r.WithoutDropouts, err = in.answer(ctx, stayed); err != nil {
			return err
		}
	}
	devices := []db.Device{db.Phone, db.Computer}
	if r.RecordedOn != 0 || slices.ContainsFunc(devices, r.lacksPeopleOn) {
		return nil
	}
	for _, config.RecordedOn = range devices {
		answer, err := in.answer(ctx, config)
		if err != nil {
			return err
		}
		r.ByDevice = append(r.ByDevice, answer)
	}
	return nil
}

func (r *Result) lacksPeopleOn(device db.Device) bool {
	return !slices.ContainsFunc(r.Senders, func(s trace.Sender) bool {
		return s.Device == device && s.Requests > 0 && s.Days >= int64(r.MinDays)
	})
}

// varyModel adds how much the model's assumptions matter, and the faults of an app's own pages.
func (r *Result) varyModel(ctx context.Context, in Input) error {
	m := in.Data.Model
	r.modelDoubt = m.Doubt()
	if m.IsOwnApp() {
		r.aboutReleases = m.AboutReleases()
		in.Caches.Profile = r.Profile
		r.Check, _ = check.Trace(ctx, m.Pages.Source, check.Options{Caches: in.Caches, Pause: check.DefaultPause}) // none without URLs
	}
	if share, isFeed := m.Feed(); isFeed && r.Recommendation != nil {
		r.Model.NewPerDay = &share
		for _, other := range []float64{0.1, 1} {
			if err := r.addFeed(ctx, *m, other); err != nil {
				return err
			}
		}
	}
	for i := 0; i < len(model.Extremes) && r.advice() != nil; i++ {
		if err := r.addScenario(ctx, *m, model.Extremes[i]); err != nil {
			return err
		}
	}
	return nil
}

// addFeed recommends a size again, for another share of new images. The size is 0 if no cache then helps.
func (r *Result) addFeed(ctx context.Context, m model.Model, share float64) error {
	m.NewPerDay, m.People = &share, min(m.People, variedPeople)
	data, err := input.FromModel(ctx, &m, trace.Options{}, r.Shared)
	if err != nil {
		return err
	}
	in := Input{Data: data, Question: Question{Worth: r.Worth, Metric: Hits, Steps: r.Steps}}
	varied, err := in.answer(ctx, r.configFor(r.Recommendation.Policy))
	if err != nil {
		return err
	}
	feed := provenance.Feed{NewPerDay: share}
	if at := varied.Recommendation; at != nil {
		feed.Size, feed.Entries, feed.Downloads = at.Bytes, varied.Entries(at.Bytes), at.Downloads
	}
	r.Model.Feeds = append(r.Model.Feeds, feed)
	return nil
}

// addScenario finds the advised policy's median budget. A scenario that leaves too few requests for one is left out.
func (r *Result) addScenario(ctx context.Context, m model.Model, scenario model.Scenario) error {
	m.Scenario = scenario
	if m.Histories == nil {
		m.People = min(m.People, variedPeople)
	}
	data, err := input.FromModel(ctx, &m, trace.Options{}, r.Shared)
	if err != nil {
		return err
	}
	question := r.Question
	question.Size = 0
	s := newTargetSearch(newSizer(data, r.configFor(r.advice().Policy), question))
	if s.sizer.explore(ctx, s.exploreTarget) != nil || refusal(s.population.Result()) != "" {
		return ctx.Err()
	}
	people := s.describePeople().Gaining
	if people == 0 {
		return nil
	}
	found := provenance.Scenario{Use: scenario.Use.String(), Change: scenario.Change.String()}
	err = s.trials.runUntilKnown(ctx, func() { found.Size, _ = s.stated(0, demand{people: nearestRank(people, 50) + 1}) })
	r.Model.Scenarios = append(r.Model.Scenarios, found)
	return err
}
