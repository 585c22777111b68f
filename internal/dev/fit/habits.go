package main

import (
	"math"

	"pocketcache/internal/replay/model"
)

// chances count how often something could have happened, and did.
type chances struct{ did, could int }

func (t *chances) add(did bool) bool {
	t.could++
	if did {
		t.did++
	}
	return did
}

func (t chances) share() float64 { return ratio(t.did, t.could) }

// logit adds half a case each way, so that it is finite.
func (t chances) logit() float64 {
	return math.Log((float64(t.did) + 0.5) / (float64(t.could-t.did) + 0.5))
}

// traitsOf measures one person, as the model's choices would be made in turn, over at least so many days.
func traitsOf(visits []model.Visit, days int64) (traits [model.TraitCount]float64) {
	var shares [model.TraitCount]chances
	lastDay, active, today := map[uint64]int{}, map[int64]bool{}, 0
	for i := range visits {
		v, host := &visits[i], uint64(visits[i].Host)
		newDay := i == 0 || v.Day() != visits[i-1].Day()
		if newDay {
			today++
		}
		switch {
		case !newDay && shares[model.Stays].add(v.Host == visits[i-1].Host):
		case !newDay && shares[model.ReturnsToday].add(lastDay[host] == today):
		case today == 1 || shares[model.Explores].add(lastDay[host] == 0):
		default:
			shares[model.ReturnsFromLast].add(lastDay[host] == today-1)
		}
		lastDay[host], active[v.Day()] = today, true
	}
	for day := visits[0].Day() + 1; day < max(visits[0].Day()+days, visits[len(visits)-1].Day()+1); day++ {
		after := model.ActiveAfterIdle
		if active[day-1] {
			after = model.ActiveAfterActive
		}
		shares[after].add(active[day])
	}
	for t := range model.TraitCount {
		traits[t] = shares[t].logit()
	}
	sessions := 0
	for range model.Sessions(visits) {
		sessions++
	}
	traits[model.SessionsPerDay] = math.Log(float64(sessions) / float64(today))
	traits[model.VisitsPerSession] = math.Log(float64(len(visits)) / float64(sessions))
	return traits
}

// fitHabits takes pages within a site from the people whose visits name them.
func fitHabits(people, named [][]model.Visit, days int64) (h model.Habits) {
	var columns [model.TraitCount][]float64
	var spreads, pauses []float64
	h.Hours = make([]float64, 24)
	for _, visits := range people {
		for t, value := range traitsOf(visits, days) {
			columns[t] = append(columns[t], value)
		}
		var lengths, hours []float64
		for session := range model.Sessions(visits) {
			lengths, hours = append(lengths, math.Log(float64(len(session)))), append(hours, float64(session[0].Time/3600e6%24))
			for i := 1; i < len(session); i++ {
				pauses = append(pauses, float64(session[i].Time-session[i-1].Time)/1e6)
			}
		}
		for _, hour := range hours {
			h.Hours[int(hour)] += 1 / float64(len(hours)*len(people))
		}
		spreads = append(spreads, covariance(lengths, lengths))
	}
	for hour := range h.Hours {
		h.Hours[hour] = round(h.Hours[hour])
	}
	h.SessionSpread, h.Pause = round(math.Sqrt(quantile(spreads, 0.5))), curveOf(pauses)
	// Mixing is the Cholesky factor of the traits' covariance.
	for t := range columns {
		h.Mean[t] = round(mean(columns[t]))
		for other := range t + 1 {
			rest := covariance(columns[t], columns[other])
			for k := range other {
				rest -= h.Mixing[t][k] * h.Mixing[other][k]
			}
			if other == t {
				h.Mixing[t][t] = round(math.Sqrt(max(rest, 0)))
			} else {
				h.Mixing[t][other] = round(rest / h.Mixing[other][other])
			}
		}
	}
	fitPageChoice(&h, named)
	return h
}

func fitPageChoice(h *model.Habits, people [][]model.Visit) {
	var same, onArrival, onStay, again chances
	for _, visits := range people {
		seen, hasPages := map[uint64]bool{}, map[uint64]bool{}
		for i, v := range visits {
			stays, front := i > 0 && v.Host == visits[i-1].Host, &onArrival
			if stays {
				front = &onStay
			}
			if stays && same.add(v.Page == visits[i-1].Page) || front.add(v.Page == 0) {
				continue
			}
			if hasPages[uint64(v.Host)] {
				again.add(seen[uint64(v.Page)])
			}
			seen[uint64(v.Page)], hasPages[uint64(v.Host)] = true, true
		}
	}
	h.SamePage, h.FrontOnArrival, h.FrontOnStay, h.PageAgain = same.share(), onArrival.share(), onStay.share(), again.share()
}
