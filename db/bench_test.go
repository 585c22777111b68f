package db

import (
	"os"
	"testing"
)

const benchmarkRequests = 200_000

func BenchmarkWrite(b *testing.B) {
	records := sample(benchmarkRequests)
	var path string
	for b.Loop() {
		path = recordingOf(b, "v", records)
	}
	file, err := os.Stat(path)
	must(b, err)
	b.ReportMetric(float64(file.Size())/benchmarkRequests, "bytes/request")
	b.ReportMetric(float64(b.N)*benchmarkRequests/b.Elapsed().Seconds(), "requests/s")
}

func BenchmarkRead(b *testing.B) {
	path := recordingOf(b, "v", sample(benchmarkRequests))
	for b.Loop() {
		r, err := Open(path)
		must(b, err)
		_, err = new(Merger).Each(r, func(string, *Entry) error { return nil })
		must(b, err)
		must(b, r.Close())
	}
	b.ReportMetric(float64(b.N)*benchmarkRequests/b.Elapsed().Seconds(), "requests/s")
}
