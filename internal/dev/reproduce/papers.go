package main

import (
	"fmt"
	"slices"
	"strings"

	"pocketcache/internal/bytesize"
	"pocketcache/internal/replay/cachespec"
	"pocketcache/internal/replay/trace"
)

const (
	// Within these, in points, two results count as converged or as similar.
	converged = 0.25
	similar   = 1
)

func hitPoints(l *lab) (Finding, error) {
	f := Finding{Paper: "Jarukasemratana and Murata: HP", Method: "A cache per user, 4 KiB to 8 MiB. Hit ratio."}
	const upTo1MiB = 9 // sizes
	r, err := l.run(setup{policies: cachespec.PaperPolicies + ",hp:bonus=0", sizes: cachespec.PaperSizes})
	if err != nil {
		return f, err
	}
	overLRU, bonus := r.lead(hits, "hp", "lru"), r.lead(hits, "hp", "hp:bonus=0")
	var passes, written [2]int64
	for i, name := range []string{"hp", "lru"} {
		for _, cell := range r.cells(name) {
			passes[i], written[i] = passes[i]+cell.Passes, written[i]+cell.BytesWritten
		}
	}
	fromBonus := bonus[:upTo1MiB].ahead("The gain comes from yesterday's hosts (against bonus=0)")
	fromBonus.Evidence += fmt.Sprintf("; %.0f%% of requests go to a host of the day before", 100*float64(r.Workload.ToYesterdaysHost)/float64(r.Workload.Requests))
	if r.Workload.ToYesterdaysHost == 0 {
		fromBonus.Verdict, fromBonus.Evidence = Untestable, "no request goes to a known host of the day before"
	}
	f.Claims = []Claim{
		overLRU[:upTo1MiB].ahead("HP beats LRU up to 1 MiB"),
		{"From 2 MiB they converge", verdict(overLRU[upTo1MiB:].within(converged)), overLRU[upTo1MiB:].summary()},
		r.lead(hits, "hp", "size").ahead("HP beats SIZE at every size"),
		r.lead(hits, "hp", "hybrid").ahead("HP beats HYBRID, read as `hybrid`"),
		r.lead(hits, "hp", "hyper-g").ahead("HP beats HYBRID, read as `hyper-g`"),
		fromBonus,
		{"HP evicts less often", verdict(passes[0] < passes[1]), fmt.Sprintf("%.2f times LRU's passes and %.2f times its bytes written, over all sizes",
			float64(passes[0])/float64(max(passes[1], 1)), float64(written[0])/float64(max(written[1], 1)))},
		{"1 MB serves 24% of requests", Untestable, fmt.Sprintf("a fact about their four volunteers; here %.1f%%", r.curve("hp", hits)[upTo1MiB-1])},
	}
	grid, err := hitPointGrid(l)
	f.Tables = []Table{grid}
	return f, err
}

func hitPointGrid(l *lab) (Table, error) {
	names := []string{"lru", "hp", "hp:bonus=0", "hp:bonus=3"}
	for _, evict := range []int{0, 10, 25, 50, 75} {
		for _, most := range []int{1, 3, 10} {
			names = append(names, fmt.Sprintf("hp:evict=%d:max=%d", evict, most))
		}
	}
	t := Table{"Hit ratio, %, by parameter:", [][]string{{"Policy", "16 KiB", "64 KiB", "256 KiB", "1 MiB"}}}
	r, err := l.run(setup{policies: strings.Join(names, ","), sizes: strings.Join(t.Rows[0][1:], ",")})
	if err != nil {
		return t, err
	}
	for _, name := range names {
		t.Rows = append(t.Rows, r.curve(name, hits).row("`"+name+"`"))
	}
	return t, nil
}

func dividedScope(l *lab) (Finding, error) {
	f := Finding{
		Paper: "Ko et al.: divided scope",
		Method: "One shared cache. The text names no sizes, so small is 0.1% and 0.5% of the distinct bytes, and large 5%, 10% and 20%. " +
			"Their hit ratio weighs by size, so it is the byte hit ratio.",
	}
	const small, leastGain = 2, 7 // sizes; percent
	r, err := l.run(setup{policies: "lru,lru-min,split,split:large=70", sizes: "0.1%,0.5%,5%,10%,20%", shared: true})
	if err != nil {
		return f, err
	}
	inSmall, gain := r.lead(bytes, "split", "lru", "lru-min")[:small], r.lead(bytes, "split", "lru")[small:]
	for i, base := range r.curve("lru", bytes)[small:] {
		gain[i] *= 100 / max(base, 1e-9)
	}
	f.Claims = []Claim{
		{"In small caches the split is similar to LRU and LRU-MIN", verdict(inSmall.within(similar)), inSmall.summary()},
		r.lead(bytes, "lru-min", "lru")[small:].ahead("In large caches LRU-MIN beats LRU"),
		r.lead(bytes, "split", "lru", "lru-min")[small:].ahead("In large caches the 60:40 split beats both"),
		r.lead(bytes, "split:large=70", "lru", "lru-min")[small:].ahead("So does the 70:30 split"),
		{"The gain is 7 to 10%", verdict(slices.Min(gain) >= leastGain), fmt.Sprintf("%+.1f%% to %+.1f%% of LRU's figure", slices.Min(gain), slices.Max(gain))},
		r.lead(waiting, "split", "lru", "lru-min")[small:].ahead("In large caches it answers faster (waiting: " + r.Network.About() + ")"),
	}
	return f, nil
}

func futureFrequency(l *lab) (Finding, error) {
	f := Finding{Paper: "Patil and Pawar: IPGDSF#", Method: "One shared cache, 1 MiB to 1 GiB, without what the browsers' own caches served."}
	const at16MiB, deployable = 4, "ipgdsf-sharp:future=history"
	rivals := []string{"lru", "gdsf", "gdsf-sharp"}
	names := append(slices.Clone(rivals), "ipgdsf-sharp", deployable)
	r, err := l.run(setup{policies: strings.Join(names, ","), sizes: "1MiB..1GiB", shared: true, filters: trace.Options{SkipCached: true}})
	if err != nil {
		return f, err
	}
	f.Claims = []Claim{
		r.lead(hits, "ipgdsf-sharp", rivals...).ahead("IPGDSF# (an oracle) has the best hit ratio"),
		r.lead(bytes, "ipgdsf-sharp", rivals...).ahead("And the best byte hit ratio"),
		r.lead(hits, deployable, rivals...).ahead("It has the best hit ratio when it predicts from the day before"),
		r.lead(hits, "gdsf-sharp", "gdsf").ahead("GDSF# beats GDSF in hit ratio"),
		r.lead(bytes, "gdsf-sharp", "gdsf").ahead("GDSF# beats GDSF in byte hit ratio"),
	}
	t := Table{"At 16 MiB, %:", [][]string{{"Policy", "Hit ratio", "Byte hit ratio"}}}
	for _, name := range names {
		t.Rows = append(t.Rows, curve{r.curve(name, hits)[at16MiB], r.curve(name, bytes)[at16MiB]}.row("`"+name+"`"))
	}
	f.Tables = []Table{t}
	return f, nil
}

func referenceTimes(l *lab) (Finding, error) {
	f := Finding{Paper: "Sediyono: RERT", Method: "One shared cache of 20, 40, 60 and 80% of the distinct bytes, with `--cacheable-only`."}
	r, err := l.run(setup{policies: "lru,lfu,gds,da-irt,rert", sizes: "20%,40%,60%,80%", shared: true, filters: trace.Options{CacheableOnly: true}})
	if err != nil {
		return f, err
	}
	f.Claims = []Claim{
		r.lead(hits, "gds", "lru", "lfu", "da-irt", "rert").ahead("GDS(1) has the best hit ratio"),
		r.lead(bytes, "lru", "gds").ahead("Its byte hit ratio is poor (LRU's lead over it)"),
		{"RERT does well where DA-IRT does badly, and the reverse", Untestable,
			"that compares workloads; here RERT less DA-IRT is " + r.lead(hits, "rert", "da-irt").summary()},
	}
	return f, nil
}

func dynamicSize(l *lab) (Finding, error) {
	f := Finding{Paper: "Wong et al.: DGD-Size", Method: "One shared cache that starts at 500,000 bytes. Hit ratio."}
	const promisedDGD, promisedMACSC = 87, 70
	r, err := l.run(setup{policies: "gds,dgd-size,macsc-lru", sizes: "500000", shared: true})
	if err != nil {
		return f, err
	}
	held, dgd, macsc, fixed := r.cells("dgd-size")[0], r.curve("dgd-size", hits)[0], r.curve("macsc-lru", hits)[0], r.curve("gds", hits)[0]
	equal, err := l.run(setup{policies: "gds", sizes: fmt.Sprint(max(held.MeanHeld(), 1)), shared: true})
	if err != nil {
		return f, err
	}
	against := func(claim string, ours, theirs float64) Claim {
		return Claim{claim, verdict(ours > theirs), fmt.Sprintf("%.1f%% against %.1f%%", ours, theirs)}
	}
	sameMemory := against("It also beats a fixed GDS given the memory that it really held (our test)", dgd, equal.curve("gds", hits)[0])
	sameMemory.Evidence += fmt.Sprintf("; it held %s on average and %s at most", bytesize.Format(held.MeanHeld()), bytesize.Format(held.PeakHeld))
	f.Claims = []Claim{
		{"DGD-Size reaches at least 87%", verdict(dgd >= promisedDGD), fmt.Sprintf("%.1f%%; an unlimited cache reaches %.1f%%", dgd, 100*r.Unlimited.HitRatio())},
		{"MACSC with LRU reaches at least 70%", verdict(macsc >= promisedMACSC), fmt.Sprintf("%.1f%%", macsc)},
		against("DGD-Size beats MACSC with LRU", dgd, macsc),
		against("DGD-Size beats GDS", dgd, fixed),
		against("MACSC with LRU beats GDS", macsc, fixed),
		sameMemory,
	}
	return f, nil
}
