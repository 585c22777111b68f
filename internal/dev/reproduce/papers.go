package main

import (
	"fmt"
	"slices"
	"strings"

	"pocketcache/internal/bytesize"
	"pocketcache/internal/replay/cachespec"
	"pocketcache/internal/replay/render"
	"pocketcache/internal/replay/simulation"
	"pocketcache/internal/replay/trace"
	"pocketcache/policy"
)

const (
	// Within these shares, two results count as converged or as similar.
	converged = 0.0025
	similar   = 0.01

	// otherReadings are what the HP paper's lost flowchart and its words on days leave open.
	otherReadings = "hp:bonus=1/2/4:days=1/7:idle=count/skip:listed=requests/newcomers"
)

func hitPoints(l *lab) (Finding, error) {
	f := Finding{
		Name: "hp", Paper: "Jarukasemratana and Murata: HP",
		Method: "A cache per user, 4 KiB to 8 MiB. Hit ratio. HP's rule for insertion is our reading, as we lack the paper's flowchart.",
	}
	const upTo1MiB = 9 // sizes
	r, err := l.run(setup{policies: "lru," + cachespec.PaperPolicies, sizes: cachespec.PaperSizes})
	if err != nil {
		return f, err
	}
	readings, err := l.run(setup{policies: "lru,hp,hp:bonus=0," + otherReadings, sizes: "4KiB..1MiB"})
	if err != nil {
		return f, err
	}
	overLRU := r.lead(hits, "hp", "lru")
	fromBonus := readings.lead(hits, "hp", "hp:bonus=0").ahead("The gain comes from yesterday's hosts (against bonus=0)")
	fromBonus.Evidence += fmt.Sprintf("; %.0f%% of requests go to a host of the day before", 100*float64(r.Workload.ToYesterdaysHost)/float64(r.Workload.Requests))
	if r.Workload.ToYesterdaysHost == 0 {
		fromBonus.Verdict, fromBonus.Evidence = Untestable, "no request goes to a known host of the day before"
	}
	underOthers, byReading := judgeReadings(readings, readings.Policies[3:])
	f.Claims = []Claim{
		overLRU[:upTo1MiB].ahead("HP beats LRU up to 1 MiB"),
		underOthers,
		overLRU[upTo1MiB:].within(converged, "From 2 MiB they converge"),
		r.lead(hits, "hp", "size").ahead("HP beats SIZE at every size"),
		r.lead(hits, "hp", "hybrid").ahead("HP beats HYBRID, read as `hybrid`"),
		r.lead(hits, "hp", "hyper-g").ahead("HP beats HYBRID, read as `hyper-g`"),
		fromBonus,
		evictsLessOften(r),
		{"1 MB serves 24% of requests", Untestable, fmt.Sprintf("a fact about their four volunteers; here %.1f%%", r.percents("hp", hits.Of)[upTo1MiB-1])},
	}
	grid, err := hitPointGrid(l)
	if err != nil {
		return f, err
	}
	f.Tables = []Table{byReading, grid}
	f.Figure, err = r.Figure(hits)
	return f, err
}

// judgeReadings gives the kindest verdict of any reading.
func judgeReadings(r results, readings []policy.Spec) (Claim, Table) {
	t := Table{"Against LRU up to 1 MiB, by reading:", [][]string{{"Reading", "Verdict", "Result"}}}
	verdicts := map[Verdict]int{}
	for _, reading := range readings {
		claim := r.lead(hits, reading.String(), "lru").ahead("")
		verdicts[claim.Verdict]++
		t.Rows = append(t.Rows, append(row(reading.String()), string(claim.Verdict), claim.Evidence))
	}
	kindestFirst := []Verdict{Holds, Unclear, Fails, Untestable}
	kindest := kindestFirst[slices.IndexFunc(kindestFirst, func(v Verdict) bool { return verdicts[v] > 0 })]
	evidence := fmt.Sprintf("of %d readings, it holds under %d and fails under %d", len(readings), verdicts[Holds], verdicts[Fails])
	return Claim{"It does under some reading of the paper", kindest, evidence}, t
}

func evictsLessOften(r results) Claim {
	var hp, lru simulation.Counts
	for size := range r.Sizes {
		hp.Add(&r.cells("hp")[size].Counts)
		lru.Add(&r.cells("lru")[size].Counts)
	}
	return Claim{"HP evicts less often", verdict(hp.Passes < lru.Passes), fmt.Sprintf("%.2f times LRU's passes and %.2f times its bytes written, over all sizes",
		render.Share(hp.Passes, lru.Passes), render.Share(hp.BytesWritten, lru.BytesWritten))}
}

func hitPointGrid(l *lab) (Table, error) {
	t := Table{"Hit ratio, %, by parameter:", [][]string{{"Policy", "16 KiB", "64 KiB", "256 KiB", "1 MiB"}}}
	r, err := l.run(setup{policies: "lru,hp:evict=0/10/25/50/75:max=1/3/5/10", sizes: strings.Join(t.Rows[0][1:], ",")})
	if err != nil {
		return t, err
	}
	for _, spec := range r.Policies {
		t.Rows = append(t.Rows, row(spec.String(), r.percents(spec.String(), hits.Of)...))
	}
	return t, nil
}

func dividedScope(l *lab) (Finding, error) {
	f := Finding{
		Name: "split", Paper: "Ko et al.: divided scope",
		Method: "One shared cache. The text names no sizes, so small is 0.1% and 0.5% of the distinct bytes, and large 5%, 10% and 20%. " +
			"Their hit ratio weighs by size, so it is the byte hit ratio.",
	}
	const small, leastGain = 2, 7 // sizes; percent
	r, err := l.run(setup{policies: "lru,lru-min,split,split:large=70", sizes: "0.1%,0.5%,5%,10%,20%", shared: true})
	if err != nil {
		return f, err
	}
	var gains, waitLeads []float64
	for size := small; size < len(r.Sizes); size++ {
		split, lru, lruMin := r.cells("split")[size], r.cells("lru")[size], r.cells("lru-min")[size]
		gains = append(gains, 100*render.Share(split.HitBytes-lru.HitBytes, lru.HitBytes))
		waitLeads = append(waitLeads, 100*(split.WaitRatio()-max(lru.WaitRatio(), lruMin.WaitRatio())))
	}
	f.Claims = []Claim{
		r.lead(bytes, "split", "lru", "lru-min")[:small].within(similar, "In small caches the split is similar to LRU and LRU-MIN"),
		r.lead(bytes, "lru-min", "lru")[small:].ahead("In large caches LRU-MIN beats LRU"),
		r.lead(bytes, "split", "lru", "lru-min")[small:].ahead("In large caches the 60:40 split beats both"),
		r.lead(bytes, "split:large=70", "lru", "lru-min")[small:].ahead("So does the 70:30 split"),
		{"The gain is 7 to 10%", verdict(slices.Min(gains) >= leastGain), fmt.Sprintf("%+.1f%% to %+.1f%% of LRU's figure", slices.Min(gains), slices.Max(gains))},
		{"In large caches it answers faster (waiting: " + r.Network.About() + ")", verdict(slices.Min(waitLeads) > 0),
			fmt.Sprintf("%+.2f to %+.2f points, with no interval", slices.Min(waitLeads), slices.Max(waitLeads))},
	}
	f.Figure, err = r.Figure(bytes)
	return f, err
}

func futureFrequency(l *lab) (Finding, error) {
	f := Finding{Name: "ipgdsf", Paper: "Patil and Pawar: IPGDSF#", Method: "One shared cache, 1 MiB to 1 GiB, without what the browsers' own caches served."}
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
		t.Rows = append(t.Rows, row(name, r.percents(name, hits.Of)[at16MiB], r.percents(name, bytes.Of)[at16MiB]))
	}
	f.Tables = []Table{t}
	f.Figure, err = r.Figure(hits, bytes)
	return f, err
}

func referenceTimes(l *lab) (Finding, error) {
	f := Finding{Name: "rert", Paper: "Sediyono: RERT", Method: "One shared cache of 20, 40, 60 and 80% of the distinct bytes, with `--cacheable-only`."}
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
	f.Figure, err = r.Figure(hits, bytes)
	return f, err
}

func dynamicSize(l *lab) (Finding, error) {
	f := Finding{
		Name: "dgd-size", Paper: "Wong et al.: DGD-Size",
		Method: "One shared cache that starts at 500,000 bytes. Hit ratio. Their figure has a point for each trace, and ours for each starting size.",
	}
	const promisedDGD, promisedMACSC, theirs = 87, 70, 2 // percent; the place of their size
	r, err := l.run(setup{policies: "gds,dgd-size,macsc-lru", sizes: "125000..2000000", shared: true})
	if err != nil {
		return f, err
	}
	held, dgd, macsc := r.cells("dgd-size")[theirs], r.percents("dgd-size", hits.Of)[theirs], r.percents("macsc-lru", hits.Of)[theirs]
	equal, err := l.run(setup{policies: "gds,dgd-size", sizes: fmt.Sprint("500000,", max(held.MeanHeld(), 1)), shared: true})
	if err != nil {
		return f, err
	}
	atEqualMemory := equal.Difference(hits, equal.index("dgd-size", 0), equal.index("gds", len(equal.Sizes)-1))
	sameMemory := lead{atEqualMemory}.ahead("It also beats a fixed GDS given the memory that it really held (our test)")
	sameMemory.Evidence += fmt.Sprintf("; it held %s on average and %s at most", bytesize.Format(held.MeanHeld()), bytesize.Format(held.PeakHeld))
	f.Claims = []Claim{
		{"DGD-Size reaches at least 87%", verdict(dgd >= promisedDGD), fmt.Sprintf("%.1f%%; an unlimited cache reaches %.1f%%", dgd, 100*r.Unlimited.HitRatio())},
		{"MACSC with LRU reaches at least 70%", verdict(macsc >= promisedMACSC), fmt.Sprintf("%.1f%%", macsc)},
		r.lead(hits, "dgd-size", "macsc-lru")[theirs:][:1].ahead("DGD-Size beats MACSC with LRU"),
		r.lead(hits, "dgd-size", "gds")[theirs:][:1].ahead("DGD-Size beats GDS"),
		r.lead(hits, "macsc-lru", "gds")[theirs:][:1].ahead("MACSC with LRU beats GDS"),
		sameMemory,
	}
	f.Figure, err = r.Figure(hits)
	return f, err
}
