package summary

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"sync/atomic"

	"pocketcache/internal/replay/cachespec"
	"pocketcache/internal/replay/httpcache"
	"pocketcache/internal/replay/parallel"
	"pocketcache/internal/replay/simulation"
)

const about = "Totals of simulated caches, for one person. There is no row for a request, host, site or time of day."

// Run answers 'replay summary', for a source of one recording. After each run, progress is told
// the share that is done, from any goroutine.
func Run(ctx context.Context, source *simulation.Source, progress func(share float64)) (*File, error) {
	configs, err := configsFor(source)
	if err != nil {
		return nil, err
	}
	var curves int
	var done atomic.Int64
	for _, config := range configs {
		curves += len(config.Policies)
	}
	ran := func(curvesEnded int64) { progress(float64(done.Add(curvesEnded)) / float64(curves)) }
	f := &File{Format: formatVersion, About: about}
	for _, config := range configs {
		result, err := f.addProfile(ctx, source, config, ran)
		if err != nil {
			return nil, err
		}
		f.describe(result)
	}
	return f, nil
}

func (f *File) describe(result *simulation.Result) {
	sender, t := result.Senders[0], &result.Tally
	name := sha256.Sum256([]byte(sender.Recording))
	f.Volunteer, f.Recording, f.Revision = sender.Volunteer, fmt.Sprintf("%x", name[:8]), sender.Revision
	f.Recorder, f.Setup, f.Consent, f.Synthetic = sender.Recorder, sender.Setup, sender.Consent, result.Synthetic
	f.Days, f.Requests, f.Skipped = sender.Days, t.Requests, t.Skipped
	f.Lost, f.Estimated, f.Prefilled = t.Lost, t.Estimated, t.Prefilled
}

// policiesOf lists the curves of a profile, beside that of its own policy. A summary without one of them is damaged, so the format fixes them.
func policiesOf(isDefault bool) string {
	if isDefault {
		return "lru,hp,gdsf,s3-fifo,pocket,habit"
	}
	return "lru"
}

// configsFor has the default profile, and every other browser's.
func configsFor(source *simulation.Source) (configs []simulation.Config, err error) {
	usual := source.DefaultProfile()
	all := []cachespec.Defaults{{Profile: usual, Policies: policiesOf(true)}}
	for _, other := range httpcache.Profiles() {
		if other.Name != usual.Name && other.Library == nil && !usual.IsIdeal() {
			all = append(all, cachespec.Defaults{Profile: other, Policies: policiesOf(false)})
		}
	}
	for _, defaults := range all {
		defaults.Network = source.DefaultNetwork()
		config, err := cachespec.Default().Resolve(defaults)
		if err != nil {
			return nil, err
		}
		configs = append(configs, config)
	}
	return configs, nil
}

func (f *File) addProfile(ctx context.Context, source *simulation.Source, config simulation.Config, ran func(curvesEnded int64)) (*simulation.Result, error) {
	p := Profile{Name: config.Profile.Name, Network: config.Network.Name, Columns: columnNames}
	population := simulation.NewPopulation(source, config)
	err := population.Each(ctx, simulation.Pass{Visit: func(w *simulation.Workload) error {
		if w.Users() > 1 {
			return errors.New("a summary is of one person, and this file holds several")
		}
		return p.fill(ctx, w, &config, ran)
	}})
	result := population.Result()
	if err != nil {
		return nil, err
	}
	if result.Unlimited.Requests == 0 || len(result.Senders) != 1 {
		return nil, ErrEmpty
	}
	p.MemoryHits, p.WorkerHits, p.Refreshes = result.LeftOut.MemoryHits, result.LeftOut.WorkerHits, result.LeftOut.BackgroundRefreshes
	f.Profiles = append(f.Profiles, p)
	return result, nil
}

// ErrEmpty is the error of a recording with nothing to sum up.
var ErrEmpty = errors.New("nothing was recorded that a cache would see")

func (p *Profile) fill(ctx context.Context, w *simulation.Workload, config *simulation.Config, ran func(curvesEnded int64)) error {
	for _, person := range w.People() {
		p.Days, p.Period, p.DistinctBytes = person.Days, int32(w.Period), rough(w.DistinctBytes)
		p.Requests, p.Bytes, p.Wait = person.Unlimited.Requests, rough(person.Unlimited.Bytes), rough(person.Unlimited.Wait)
	}
	unlimited, err := w.RunOnDisk(config.Policies[0], simulation.Size{Unlimited: true})
	if err != nil {
		return err
	}
	p.Unlimited, p.Curves = rowOf(0, unlimited), make([]Curve, len(config.Policies))
	return parallel.For(ctx, len(p.Curves), config.Threads, func(i int) error {
		defer ran(1)
		c := &p.Curves[i]
		c.Policy = config.Policies[i].String()
		for _, bytes := range cachespec.GridFor(config.Profile, Steps) {
			outcome, err := w.RunOnDisk(config.Policies[i], simulation.Size{Bytes: bytes})
			if err != nil {
				return err
			}
			c.Rows = append(c.Rows, rowOf(bytes, outcome))
			ran(0)
			if outcome.NeverEvicted {
				break
			}
		}
		return nil
	})
}

func rowOf(bytes int64, o simulation.Outcome) Row {
	t := o.Totals
	return Row{
		size: bytes, hits: t.Hits, revalidated: t.Revalidated, hitBytes: rough(t.HitBytes), waitSaved: rough(t.WaitSaved),
		written: rough(t.BytesWritten), frozen: t.Unstored, onDisk: rough(o.OnDisk), scriptBytes: rough(o.ScriptBytes),
	}
}

// rough keeps four digits, so that the difference of two rows does not give one file's exact size.
func rough(n int64) int64 {
	unit := int64(1)
	for n/unit >= 10_000 {
		unit *= 10
	}
	return (n + unit/2) / unit * unit
}
