//go:build unix

package main

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"pocketcache/internal/chromium"
	"pocketcache/internal/chromium/chromiumtest"
)

// BenchmarkPageLoad loads a page of 300 resources in two browsers by turns, one of
// them recorded, and reports the medians of the pages' own load times. Cold is
// a new site, and warm is the same page again. With no latency the load is bound
// by the processor alone, which is the worst case for the recorder.
func BenchmarkPageLoad(b *testing.B) {
	for _, latency := range []time.Duration{0, 20 * time.Millisecond} {
		b.Run(fmt.Sprint("latency=", latency), func(b *testing.B) { benchmarkPageLoad(b, latency) })
	}
}

func benchmarkPageLoad(b *testing.B, latency time.Duration) {
	v := newVolunteer(b)
	var page strings.Builder
	page.WriteString(noIcon)
	for i := range 100 {
		query := fmt.Sprintf("%d&size=5000&delay=%d%s", i, latency.Milliseconds(), lasting)
		fmt.Fprintf(&page, `<link rel=stylesheet href="/s.css?%[1]s"><script async src="/s.js?%[1]s"></script><img src="/i.svg?%[1]s">`, query)
	}
	v.site.Put("/i.svg", `<svg xmlns="http://www.w3.org/2000/svg" width="9" height="9"/>`)
	v.site.Put("/page.html", page.String())
	p := v.record()
	tabs := []*chromium.Page{chromiumtest.Open(b, chromiumtest.Start(b, v.site.Flags()...).Client, siteA+"/"), p.open(siteA + "/")}

	const plain, recorded, cold, warm = 0, 1, 0, 1
	var times [2][2][]float64
	for round := 0; b.Loop(); round++ {
		for turn := range tabs {
			which := (turn + round) % 2
			for _, state := range []int{cold, warm} {
				time.Sleep(300 * time.Millisecond) // lets the last load's work end
				must(b, tabs[which].Navigate(v.patience(), fmt.Sprintf("http://s%d.localhost/page.html?%d", round, state)))
				took := chromiumtest.Evaluate[float64](b, tabs[which], `performance.getEntriesByType("navigation")[0].loadEventStart`)
				times[which][state] = append(times[which][state], took)
			}
		}
	}
	p.interrupt()
	if stored := len(v.recording().records); stored < b.N*2*301 {
		b.Fatalf("only %d requests were recorded", stored)
	}
	median := func(values []float64) float64 { return slices.Sorted(slices.Values(values))[len(values)/2] }
	for state, name := range []string{"cold", "warm"} {
		without, with := median(times[plain][state]), median(times[recorded][state])
		b.ReportMetric(without, name+"-plain-ms")
		b.ReportMetric(with, name+"-recorded-ms")
		b.ReportMetric(100*(with/without-1), name+"-overhead-%")
	}
}
