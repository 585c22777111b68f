package db

import (
	"math/rand/v2"
	"slices"
	"testing"
	"time"
)

func TestAnExportShowsNothingOfWhatWasForgotten(t *testing.T) {
	records := sample(300)
	site := records[3].TopSite
	selection := Selection{Only: func(r *Record) bool { return r.TopSite == site }}
	recording := recordingOf(t, "v", records[:1])
	must(t, appendRun(t, recording, "v", records[1:]).Close())
	for _, erased := range []Selection{selection, {Period: Period{To: time.UnixMicro(records[1].Start)}}} {
		_, err := Forget(recording, erased)
		must(t, err)
	}
	neverSeen := recordingOf(t, "v", slices.DeleteFunc(slices.Clone(records[1:]), func(r Record) bool { return selection.Holds(&r) }))
	numbers := func(recording string) (rows [][idColumns + 2]int64) {
		r, err := Open(exportOf(t, recording, ExportOptions{}))
		must(t, err)
		defer r.Close()
		must(t, r.Each(func(e *Entry) error {
			row := e.row(e.Serial, e.Run.id)
			rows = append(rows, [idColumns + 2]int64(row[:idColumns+2]))
			return nil
		}))
		return rows
	}
	if got, want := numbers(recording), numbers(neverSeen); !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got[:5], want[:5])
	}
}

func TestALaterExportSupersedes(t *testing.T) {
	recording := recordingOf(t, "v", sample(300))
	export := func(period Period) Info {
		info, _ := readAll(t, exportOf(t, recording, ExportOptions{Period: period}))
		return info
	}
	whole, part := export(Period{}), export(seconds(100, 200))
	released := Info{Kind: Exported, Origin: whole.Origin, IDSpace: whole.Origin + "-export"}
	_, err := Forget(recording, Selection{Period: seconds(290, 300)})
	must(t, err)
	partAfter, wholeAfter := export(seconds(100, 200)), export(Period{})
	inOrder := []Info{released, whole, part, partAfter, wholeAfter}
	for later := range inOrder {
		for earlier := range inOrder {
			const joinsUp = 2
			if got := inOrder[later].Supersedes(&inOrder[earlier]); got != (later > earlier && later != joinsUp) {
				t.Errorf("whether export %d supersedes %d: %v", later, earlier, got)
			}
		}
	}
}

func TestAnExportHidesAJourneyAndKeepsItsDays(t *testing.T) {
	for seed := range uint64(10) {
		random, records := rand.New(rand.NewPCG(seed, 1)), sample(400)
		now, zone := records[0].Start, int32(3600)
		for i := range records {
			if i%50 == 49 {
				zone = int32(random.IntN(24)-11) * 3600
			}
			now += random.Int64N(time.Hour.Microseconds())
			records[i].Start, records[i].UTCOffset = now, zone
		}
		_, exported := readAll(t, exportOf(t, recordingOf(t, "v", records), ExportOptions{}))
		day := func(r Record) int64 { return (r.Start + int64(r.UTCOffset)*1e6) / dayMicros }
		for i, r := range exported {
			before := max(i-1, 0)
			isReordered := r.Start < exported[before].Start && day(records[i]) >= day(records[before])
			if r.UTCOffset != 3600 || day(r)-day(exported[0]) != day(records[i])-day(records[0]) || isReordered {
				t.Fatalf("seed %d, request %d: %+v became %+v", seed, i, records[i], r)
			}
		}
	}
}
