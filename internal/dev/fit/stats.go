package main

import (
	"math"
	"slices"
	"strconv"

	"pocketcache/internal/replay/model"
)

// round keeps three digits: the data bear no more, and no figure is a copy of one measurement.
func round(x float64) float64 {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(x, 'g', 3, 64), 64)
	return rounded
}

func ratio(part, whole int) float64 { return round(float64(part) / float64(max(whole, 1))) }

func quantile(values []float64, share float64) float64 {
	if len(values) == 0 {
		return 0
	}
	sorted := slices.Sorted(slices.Values(values))
	at := share * float64(len(sorted)-1)
	below, along := math.Modf(at)
	return sorted[int(below)]*(1-along) + sorted[int(math.Ceil(at))]*along
}

func curveOf(values []float64) (c model.Curve) {
	for _, share := range model.CurveShares {
		c = append(c, round(quantile(values, share)))
	}
	return c
}

func mean(values []float64) (sum float64) {
	for _, value := range values {
		sum += value
	}
	return sum / float64(max(len(values), 1))
}

func covariance(a, b []float64) (sum float64) {
	meanA, meanB := mean(a), mean(b)
	for i := range a {
		sum += (a[i] - meanA) * (b[i] - meanB)
	}
	return sum / float64(max(len(a)-1, 1))
}

// normalScores replaces values by the normal scores of their ranks. Equal values share their middle rank.
func normalScores(values []float64) (scores []float64) {
	sorted := slices.Sorted(slices.Values(values))
	for _, value := range values {
		first, _ := slices.BinarySearch(sorted, value)
		after, _ := slices.BinarySearch(sorted, math.Nextafter(value, math.Inf(1)))
		scores = append(scores, model.NormalScore(float64(first+after)/2/float64(len(sorted))))
	}
	return scores
}

// tie is a correlation, kept within what the model can use.
func tie(correlation float64) float64 {
	if !(correlation > 0) {
		return 0
	}
	return round(min(correlation, 0.95))
}

// bisect finds the positive number at which isTooSmall stops holding, to about a hundredth.
func bisect(low, high float64, isTooSmall func(float64) bool) float64 {
	for high > 1.01*low {
		middle := math.Sqrt(low * high)
		if isTooSmall(middle) {
			low = middle
		} else {
			high = middle
		}
	}
	return round(high)
}
