package capture

import (
	"bufio"
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"regexp"
	"testing"

	"pocketcache/internal/record/chromium"
	"pocketcache/internal/record/observe"
)

// answerCommands plays a browser with one page, since no real one makes requests fast enough.
func answerCommands(commands io.Reader, events io.Writer) {
	for reader := bufio.NewReader(commands); ; {
		text, err := reader.ReadBytes(0)
		var command struct {
			ID                int
			Method, SessionID string
		}
		if err != nil || json.Unmarshal(text[:len(text)-1], &command) != nil {
			return
		}
		if command.Method == "Target.setAutoAttach" && command.SessionID == "" {
			_, _ = io.WriteString(events, `{"method":"Target.attachedToTarget","params":{"sessionId":"tab","targetInfo":{"type":"tab","browserContextId":"own"}}}`+"\x00"+
				`{"method":"Target.attachedToTarget","sessionId":"tab","params":{"sessionId":"page",
				"targetInfo":{"type":"page","targetId":"E7D32DE94DF044E93DE8200420D9C8E1","url":"https://www.synthetic.test/"}}}`+"\x00")
		}
		if command.SessionID == "" {
			_, _ = fmt.Fprintf(events, `{"id":%d,"result":{"defaultBrowserContextId":"own"}}`+"\x00", command.ID)
		}
	}
}

// residentMiB returns the process's peak memory, or 0 where the system does not tell.
func residentMiB() (mebibytes float64) {
	status, _ := os.ReadFile("/proc/self/status") // Linux only
	_, peak, _ := bytes.Cut(status, []byte("VmHWM:"))
	_, _ = fmt.Sscan(string(peak), &mebibytes)
	return mebibytes / 1024
}

// BenchmarkPipeline takes the six synthetic events of each of a million requests
// from a pipe, and decodes, joins, hashes and stores them. Run it alone, for the memory figures.
func BenchmarkPipeline(b *testing.B) {
	const requests = 1_000_000
	template, err := os.ReadFile("testdata/request.jsonl")
	must(b, err)
	template = bytes.ReplaceAll(template, []byte("\n"), []byte{0})
	for b.Loop() {
		s := newStore(b)
		eventsOut, eventsIn, err := os.Pipe()
		must(b, err)
		commandsOut, commandsIn := io.Pipe()
		go answerCommands(commandsOut, eventsIn)
		observer := s.newObserver()
		client := chromium.NewClient(chromium.NewPipe(eventsOut, commandsIn), observer)
		s.begin(chromium.Version{Product: "synthetic"})
		must(b, observer.Start(b.Context(), client, observe.Setup{}))

		events, out := bytes.Clone(template), bufio.NewWriterSize(eventsIn, 64<<10)
		counters := regexp.MustCompile("NN+").FindAllIndex(template, -1) // each takes the last digits of the number
		for i := range requests {
			number := fmt.Sprintf("%07d", i)
			for _, run := range counters {
				copy(events[run[0]:run[1]], number[len(number)-(run[1]-run[0]):])
			}
			_, _ = out.Write(events) // Flush reports any error
			if i == requests/10 {
				b.ReportMetric(residentMiB(), "MiB-at-100k")
			}
		}
		must(b, errors.Join(out.Flush(), eventsIn.Close()))
		<-client.Done()
		observer.Close()
		status, err := s.close()
		must(b, err)
		if status.Requests != requests || status.Lost != 0 {
			b.Fatalf("%+v", status)
		}
		file, err := os.Stat(s.Recording)
		must(b, err)
		b.ReportMetric(float64(file.Size())/requests, "bytes/request")
	}
	b.ReportMetric(residentMiB(), "MiB-at-1M")
	b.ReportMetric(float64(b.N)*requests/b.Elapsed().Seconds(), "requests/s")
}
