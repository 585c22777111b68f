package experiment

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"strings"

	"pocketcache/internal/command"
	"pocketcache/internal/prose"
	"pocketcache/internal/replay/budget"
	"pocketcache/internal/replay/model"
	"pocketcache/internal/replay/report"
	"pocketcache/internal/replay/simulation"
	"pocketcache/internal/replay/trace"
	"pocketcache/policy"
)

// LoadModel gives a model the pages and visits in the files, if any are named, and lists those files.
func LoadModel(ctx context.Context, m *model.Model, pages []string, visits string, options trace.Options) (files []trace.File, err error) {
	if len(pages) > 0 {
		if m.Pages, files, err = loadPages(ctx, pages, options); err != nil {
			return nil, fmt.Errorf("--pages: %w", err)
		}
	}
	if visits == "" {
		return files, nil
	}
	if m.Histories, err = model.ReadHistories(ctx, visits, m.People, m.Days, m.Pages, options); err != nil {
		return nil, fmt.Errorf("--visits: %w", err)
	}
	m.People, m.Days = m.Histories.People(), cmp.Or(m.Days, model.DefaultHistoryDays)
	file := trace.File{Name: prose.Printable(visits), Path: visits, Format: "visits"}
	if info, err := os.Stat(visits); err == nil {
		file.Bytes = info.Size()
	}
	return append(files, file), nil
}

func loadPages(ctx context.Context, paths []string, options trace.Options) (*model.Pages, []trace.File, error) {
	t, files, err := trace.LoadWithNames(ctx, paths, options)
	if err != nil {
		return nil, nil, err
	}
	pages, err := model.CutPages(t)
	if err != nil {
		return nil, nil, fmt.Errorf("%s: %w", prose.Printable(strings.Join(paths, ", ")), err)
	}
	return pages, files, nil
}

// mostSharedPersonDays keeps people who share a cache, and so are all in memory, to a few gigabytes.
const mostSharedPersonDays = 2000

// keptRequests, about 200 MiB, are made only once.
const keptRequests = 1_800_000

// ModelSource makes one person at a time, unless they share a cache.
func ModelSource(ctx context.Context, m *model.Model, shared bool) (*simulation.Source, error) {
	parts, perPart := m.People, 1
	if shared {
		if m.People*m.Days > mostSharedPersonDays {
			return nil, command.Usage(errors.New("that is too many people and days for one shared cache in memory: give fewer, or leave out --shared"))
		}
		parts, perPart = 1, m.People
	}
	source, err := simulation.NewSource(ctx, parts, func(_ context.Context, part int) (*trace.Trace, error) {
		return m.Trace(part*perPart, (part+1)*perPart, trace.Options{})
	})
	if err == nil {
		source.KeepRequests = keptRequests
	}
	return source, err
}

// scenarioPeople are enough for a median, since the first few built-in people cover the others evenly.
const scenarioPeople = 7

// describeModel adds the model's assumptions, and the advised policy's budget in each extreme scenario.
func (r *Request) describeModel(ctx context.Context, answer *budget.Answer) (*report.Modelled, error) {
	modelled := &report.Modelled{Summary: r.Model.Summary(), Assumptions: r.Model.Assumptions(), VisitsAMonth: r.Model.VisitsAMonth()}
	if share, isFeed := r.Model.Feed(); isFeed && r.Question != nil && answer.Recommendation != nil {
		modelled.NewPerDay = &share
		for _, other := range []float64{0.1, 1} {
			feed, err := r.withFeed(ctx, other, answer.Recommendation.Policy)
			if err != nil {
				return nil, err
			}
			modelled.Feeds = append(modelled.Feeds, feed)
		}
	}
	if r.Question == nil || answer.Advice == nil {
		return modelled, nil
	}
	for _, scenario := range model.Extremes {
		varied, question := *r.Model, budget.Question{Target: r.Question.Target, Metric: r.Question.Metric, EverySize: r.Question.EverySize, MedianOnly: true}
		varied.Scenario = scenario
		if varied.Histories == nil {
			varied.People = min(varied.People, scenarioPeople)
		}
		source, err := ModelSource(ctx, &varied, r.Shared)
		if err != nil {
			return nil, err
		}
		request := Request{Config: r.Config, Question: &question, GridSteps: r.GridSteps}
		request.Policies, request.ByPerson = []policy.Spec{answer.Advice.Policy}, true
		study, err := request.findBudget(ctx, source, request.Config)
		if ctx.Err() != nil {
			return nil, ctx.Err()
		}
		// A scenario may leave too few requests for a budget.
		if err == nil && study.Answer.Needs[0].Median.Bytes > 0 {
			modelled.Scenarios = append(modelled.Scenarios, report.Scenario{
				Use: scenario.Use.String(), Change: scenario.Change.String(), Size: study.Answer.Needs[0].Median.Bytes,
			})
		}
	}
	return modelled, nil
}

// withFeed recommends a size again, for another share of new images. The size is 0 if no cache then helps.
func (r *Request) withFeed(ctx context.Context, share float64, spec policy.Spec) (report.Feed, error) {
	feed, varied := report.Feed{NewPerDay: share}, *r.Model
	varied.NewPerDay, varied.People = &share, min(varied.People, scenarioPeople)
	source, err := ModelSource(ctx, &varied, r.Shared)
	if err != nil {
		return feed, err
	}
	request := Request{Config: r.Config, Question: &budget.Question{Worth: r.Question.Worth, Metric: budget.Hits, Brief: true}, GridSteps: r.GridSteps}
	request.Policies = []policy.Spec{spec}
	study, err := request.findBudget(ctx, source, request.Config)
	if err == nil && study.Answer.Recommendation != nil {
		at := study.Answer.Recommendation
		feed.Size, feed.Entries, feed.Downloads = at.Bytes, study.Answer.Entries(at.Bytes), at.Downloads
	}
	return feed, err
}
