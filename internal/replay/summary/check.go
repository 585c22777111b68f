package summary

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"pocketcache/internal/replay/cachespec"
	"pocketcache/internal/replay/httpcache"
	"pocketcache/internal/replay/simulation"
	"pocketcache/policy"
)

const (
	// mostTotal keeps any study's sums from overflowing.
	mostTotal = 1 << 48
	// mostDays leaves room for a clock that began in 1970.
	mostDays = 100 * 366
	// westwardDays is how far a journey can set the date back, which shortens a period.
	westwardDays = 2
)

// A bound is a field's value, which is from 0 to the most.
type bound struct {
	field       string
	value, most int64
}

func checkBounds(bounds ...bound) error {
	for _, b := range bounds {
		if b.value < 0 || b.value > b.most {
			return fmt.Errorf("%q is %d, but can only be from 0 to %d", b.field, b.value, b.most)
		}
	}
	return nil
}

// check refuses what no recording could have given.
func (f *File) check() error {
	if f.Format < 1 || strings.TrimSpace(f.Volunteer) == "" || len(f.Profiles) == 0 {
		return errors.New("its format, volunteer or profiles are missing")
	}
	bounds := []bound{
		{"requests", f.Requests, mostTotal}, {"days", f.Days, min(f.Requests, mostDays)}, {"lost", f.Lost, mostTotal},
		{"estimated", f.Estimated, f.Requests}, {"prefilled", f.Prefilled, f.Requests},
	}
	for _, reason := range slices.Sorted(maps.Keys(f.Skipped)) {
		bounds = append(bounds, bound{"skipped: " + reason, f.Skipped[reason], mostTotal})
	}
	if err := checkBounds(bounds...); err != nil {
		return err
	}
	for i := range f.Profiles {
		if err := f.Profiles[i].check(f); err != nil {
			return fmt.Errorf("in profile %q, %w", f.Profiles[i].Name, err)
		}
	}
	return nil
}

func (p *Profile) check(f *File) error {
	err := checkBounds(
		bound{"requests", p.Requests, f.Requests}, bound{"period", int64(p.Period), mostDays}, bound{"days", int64(p.Days), min(f.Days, int64(p.Period)+westwardDays)},
		bound{"bytes", p.Bytes, mostTotal}, bound{"wait", p.Wait, mostTotal}, bound{"distinct_bytes", p.DistinctBytes, mostTotal},
		bound{"memory_hits", p.MemoryHits, f.Requests}, bound{"worker_hits", p.WorkerHits, f.Requests}, bound{"refreshes", p.Refreshes, f.Requests},
	)
	if err != nil {
		return err
	}
	if err := p.checkRow(&p.Unlimited); err != nil {
		return fmt.Errorf("of the unlimited cache, %w", err)
	}
	for _, c := range p.Curves {
		for i := range c.Rows {
			if err := p.checkRow(&c.Rows[i]); err != nil {
				return fmt.Errorf("row %d of policy %q, %w", i+1, c.Policy, err)
			}
			if i > 0 && c.Rows[i][size] <= c.Rows[i-1][size] {
				return fmt.Errorf("row %d of policy %q is out of order", i+1, c.Policy)
			}
		}
	}
	return nil
}

func (p *Profile) checkRow(r *Row) error {
	most := Row{
		size: mostTotal, hits: p.Requests, revalidated: p.Requests - r[hits], hitBytes: p.Bytes, waitSaved: p.Wait,
		written: mostTotal, frozen: p.Requests, onDisk: mostTotal, scriptBytes: mostTotal,
	}
	for column, value := range r {
		if err := checkBounds(bound{columnNames[column], value, most[column]}); err != nil {
			return err
		}
	}
	return nil
}

// checkCurves is only for a profile that is used, so that later releases can add others. The default one has more policies.
func (p *Profile) checkCurves(isDefault bool) error {
	profile, err := httpcache.Find(p.Name)
	if err != nil {
		return err
	}
	if _, err := simulation.FindNetwork(p.Network); err != nil {
		return err
	}
	for name := range strings.SplitSeq(policiesOf(isDefault)+","+profile.Policy, ",") {
		if !slices.Contains(p.policies(), name) {
			return fmt.Errorf("profile %q has no curve for %s", p.Name, name)
		}
	}
	grid := cachespec.GridFor(profile, Steps)
	for _, c := range p.Curves {
		if _, err := policy.Parse(c.Policy); err != nil {
			return err
		}
		if !p.isWhole(c, grid) {
			return fmt.Errorf("the curve of %s in profile %q lacks rows", c.Policy, p.Name)
		}
	}
	return nil
}

// isWhole reports whether a curve has each size of the grid, up to one that does as well as no limit.
func (p *Profile) isWhole(c Curve, grid []int64) bool {
	n := len(c.Rows)
	if n == 0 || n > len(grid) || !slices.EqualFunc(c.Rows, grid[:n], func(r Row, bytes int64) bool { return r[size] == bytes }) {
		return false
	}
	return n == len(grid) || c.Rows[n-1][hits] == p.Unlimited[hits]
}
