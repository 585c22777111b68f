package model

import "pocketcache/db"

// quickDays is the period below which a busy site's changes follow the phone's loads, which span only a few days.
const quickDays = 30

// lastChanges returns when a file of a site last got a new URL, and when it last changed in any way. Each is 0 for never.
func (b *browsing) lastChanges(f *file, site id, now int64) (renamed, changed int64) {
	isDocument := f.Flags&db.MainFrameDocument != 0
	if renamed, changed, follows := b.lastRelease(f, now); follows {
		return renamed, changed
	}
	if share, isFeed := b.Feed(); isFeed && f.Type == db.TypeImage {
		if share > 0 {
			renamed = b.lastOf(now, 1/share, f.traits)
		}
		return renamed, renamed
	}
	if f.Common {
		site = f.url
	}
	figures := &b.figures.Sorts[SortOf(f.Type)]
	if !isDocument {
		renamed = b.lastOf(now, quietPeriod(f, figures.NewURL, urlTrait), site)
	}
	changed = b.lastOf(now, quietPeriod(f, figures.NewContent, contentTrait), site)
	if days := b.busyPeriod(f.Resource); days > 0 {
		changed = max(changed, b.lastOf(now, days, f.traits))
		if !isDocument && outlives(f.Resource, days) {
			renamed = max(renamed, b.lastOf(now, days, f.traits))
		}
	}
	return renamed, max(renamed, changed)
}

// quietPeriod draws the days between changes from those measured on quiet sites, or returns 0 for never.
func quietPeriod(f *file, shares []float64, trait uint64) float64 {
	class := pick(shares, f.traits.uniform(trait))
	if class == len(shares) || PeriodDays[class] < quickDays && !f.Toured {
		return 0
	}
	return PeriodDays[class]
}

// busyPeriod returns the days between a file's quick changes, or 0 if it has none. What changed lately soon does again.
func (b *browsing) busyPeriod(r *Resource) float64 {
	const leastDays = 1.0 / 24
	days := b.figures.Sorts[SortOf(r.Type)].UndatedDays
	if r.Unchanged != db.Unknown {
		days = max(b.figures.PeriodOverAge*float64(r.Unchanged)/secondsPerDay, leastDays)
	}
	if r.Toured || days >= quickDays {
		return 0
	}
	return days
}

// outlives reports whether a copy stays fresh for longer than so many days, so that a change takes a new URL.
func outlives(r *Resource, days float64) bool {
	storage, seconds := r.StorageFor()
	return storage == Lifetime && float64(seconds) > days*secondsPerDay
}

// lastOf returns the time of the latest change of a period, or 0 if that is 0. An owner's changes come together, as at a release.
func (b *browsing) lastOf(now int64, days float64, owner id) int64 {
	if days == 0 {
		return 0
	}
	const longestPeriod = 1000 * secondsPerDay
	period := int64(days * secondsPerDay / b.Change.speed())
	phase := int64(owner.with(b.draw).uniform(phaseTrait) * longestPeriod)
	return now - ((now+phase)%period+period)%period
}

// date moves the response's dates to the time of the visit, and gives it the validator of its latest change.
func (b *browsing) date(from *Resource, now, changed int64) {
	const justNow = 60 // seconds: what was modified so shortly before it was recorded is made for each request
	r := &b.record
	if r.Date != db.Unknown {
		r.Date += now - from.Recorded
	}
	if r.Expires > 0 {
		r.Expires = max(r.Expires+now-from.Recorded, 0)
	}
	switch {
	case r.LastModified == db.Unknown:
	case from.Recorded-r.LastModified < justNow && !from.Toured:
		r.LastModified, changed = r.LastModified+now-from.Recorded, r.Start
	case changed > b.began:
		r.LastModified = changed
	default:
		r.LastModified = max(r.LastModified+b.began-from.Recorded, 0)
	}
	if from.ValidatorByLoad {
		changed = r.Start
	}
	if r.Validator != 0 {
		r.Validator = db.ID(id(r.URL).child(uint64(changed)))
	}
}
