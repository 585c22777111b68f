package capture

import (
	"sync"

	"pocketcache/db"
	"pocketcache/internal/record/observe"
)

// maxBacklog is how many requests wait out a storage fault: hours of browsing, in 8 MiB.
const maxBacklog = 32768

// A queue carries records from the browser's events to the store, and never makes them wait.
type queue struct {
	filling chan struct{} // signals that the store should not wait for its next tick

	mu      sync.Mutex
	records []db.Record
	missed  observe.Missed
}

// Add queues a record, or counts it as lost.
func (q *queue) Add(record *db.Record) {
	q.mu.Lock()
	defer q.mu.Unlock()
	if len(q.records) >= maxBacklog {
		q.missed.Requests++
		return
	}
	q.records = append(q.records, *record)
	if len(q.records) == maxBacklog/8 {
		select {
		case q.filling <- struct{}{}:
		default:
		}
	}
}

// Miss counts what could not be recorded.
func (q *queue) Miss(missed observe.Missed) {
	q.mu.Lock()
	defer q.mu.Unlock()
	q.missed.Requests += missed.Requests
	q.missed.Events += missed.Events
	q.missed.Gaps += missed.Gaps
}

// moveTo empties the queue into a batch, which it keeps within maxBacklog.
func (q *queue) moveTo(batch []db.Record) ([]db.Record, observe.Missed) {
	q.mu.Lock()
	defer q.mu.Unlock()
	taken := min(len(q.records), maxBacklog-len(batch))
	batch = append(batch, q.records[:taken]...)
	missed := q.missed
	missed.Requests += int64(len(q.records) - taken)
	q.records, q.missed = q.records[:0], observe.Missed{}
	return batch, missed
}
