package db

// A Kind says how a file came to be.
type Kind string

// The kinds of file.
const (
	Recorded  Kind = "recorded"  // by a recorder, which may add to it
	Converted Kind = "converted" // from another format, or by a generator
	Exported  Kind = "exported"  // by [Export]
)

// Traits are what a writer declares about all of a file's requests.
type Traits struct {
	Synthetic bool // no person browsed this
	NoHeaders bool // the source had no response headers, so Caching says nothing
	NoTimes   bool // the source had no times, so Start gives only the order
}

// Info is all that a file holds beside its requests.
type Info struct {
	Kind Kind
	Traits
	Coarsened bool // sizes and header times are rounded

	// Origin is the random name of a file, which its copies and exports keep.
	Origin string
	// IDSpace is equal for two files exactly when their IDs can be compared.
	IDSpace string

	Runs []Run

	edition edition
}

// A Run is one stretch of recording, or one user of a converted trace.
type Run struct {
	Volunteer string // a random id, or a converted trace's name for the user
	Browser   string // product and version
	Recorder  string // version of the program that wrote the run
	Mobile    bool   // the browser posed as a phone
	Scripted  bool   // a tour did the browsing
	Setup
	Consent Consent

	Start, End int64 // microseconds since 1970, UTC
	Finished   bool  // false while recording, and after a recorder was killed

	LostRequests int64 // seen but not stored
	BadEvents    int64 // messages from the browser that could not be read
	Gaps         int64 // crashes and dropped connections, which hide an unknown number of requests

	id    int64 // the row in this file
	token int64 // random, and the same in copies and exports
}

// Lost is the sum of all that the run reports missing.
func (r *Run) Lost() int64 { return r.LostRequests + r.BadEvents + r.Gaps }

// An Entry is a stored request.
type Entry struct {
	Record
	Run *Run
	// Serial numbers a recording's requests in the order written, and is never reused. An export numbers them anew, with no holes.
	Serial int64
}

// header is the one row of the recording table.
type header struct {
	Info
	version    int64
	hasSetups  bool  // it has optionalRunColumns
	shiftWeeks int64 // how far back exports move dates; 0 in an export, where it would undo the move
	lastNumber int64 // unused, like the numbers table, but earlier releases expect both
}

const (
	headerColumns = "kind, origin, id_space, synthetic, no_headers, no_times, coarsened, shift_weeks, last_number"
	runColumns    = "id, token, volunteer, browser, recorder, mobile, scripted, start_us, end_us, finished, lost_requests, bad_events, gaps"
)

// optionalRunColumns follow runColumns. A file of either format may lack them, and earlier releases pass over them.
var optionalRunColumns = []struct{ name, kind, absent string }{
	{"device", "INTEGER", "0"}, {"program", "INTEGER", "0"}, {"unseen", "INTEGER", "0"},
	{"study", "TEXT", "''"}, {"consent", "TEXT", "''"}, {"agreed", "TEXT", "''"},
}

// allRunColumns returns what a query names to get a run's fields.
func allRunColumns(hasOptional bool) string {
	names := runColumns
	for _, column := range optionalRunColumns {
		if hasOptional {
			names += ", " + column.name
		} else {
			names += ", " + column.absent
		}
	}
	return names
}

func addOptionalRunColumns() (statements string) {
	for _, c := range optionalRunColumns {
		statements += "ALTER TABLE runs ADD COLUMN " + c.name + " " + c.kind + " NOT NULL DEFAULT " + c.absent + ";"
	}
	return statements
}

// fields serve both to scan and to insert, since database/sql follows pointers.
func (h *header) fields() []any {
	return []any{&h.Kind, &h.Origin, &h.IDSpace, &h.Synthetic, &h.NoHeaders, &h.NoTimes, &h.Coarsened, &h.shiftWeeks, &h.lastNumber}
}

func (r *Run) fields() []any {
	return []any{
		&r.id, &r.token, &r.Volunteer, &r.Browser, &r.Recorder, &r.Mobile, &r.Scripted,
		&r.Start, &r.End, &r.Finished, &r.LostRequests, &r.BadEvents, &r.Gaps,
		&r.Device, &r.Program, &r.Unseen, &r.Consent.Study, &r.Consent.Digest, &r.Consent.Day,
	}
}
