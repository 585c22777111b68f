// Package db is the recording format: one SQLite file of anonymised requests, or from the add-on the same as JSON lines.
// docs/recording-format.md describes its tables.
package db

import (
	"strings"
)

const (
	applicationID = 0x504b4348 // "PKCH"
	formatVersion = 2
)

// requestColumns follow id and run in the requests table, in the order of [row].
var requestColumns = [...]string{
	"url", "host", "top_site", "frame_site", "validator", "variant",
	"start_us", "utc_offset", "method", "type", "served_by", "flags", "directives",
	"status", "body_bytes", "header_bytes", "url_length", "connect_us", "first_byte_us", "total_us",
	"max_age", "date", "expires", "last_modified", "age", "stale_while_revalidate", "last_max_age",
	"request_max_age", "max_stale", "min_fresh", "range_start", "range_end", "range_total",
	"decoded_bytes",
}

const (
	idColumns = 6 // the first of requestColumns hold IDs
	rowLength = 2 + len(requestColumns)
)

var rowColumns = "id, run, " + strings.Join(requestColumns[:], ", ")

// Format 1 lacks only the last column.
const upgradeFrom1 = "BEGIN IMMEDIATE; ALTER TABLE requests ADD COLUMN decoded_bytes INTEGER; PRAGMA user_version = 2; COMMIT"

// rowColumns returns what a query selects to get a [row] from this file.
func (h *header) rowColumns() string {
	if h.version == 1 {
		return strings.TrimSuffix(rowColumns, "decoded_bytes") + "NULL"
	}
	return rowColumns
}

var schema = `
CREATE TABLE recording (
	kind        TEXT NOT NULL,
	origin      TEXT NOT NULL,
	id_space    TEXT NOT NULL,
	synthetic   INTEGER NOT NULL,
	no_headers  INTEGER NOT NULL,
	no_times    INTEGER NOT NULL,
	coarsened   INTEGER NOT NULL,
	shift_weeks INTEGER NOT NULL,
	last_number INTEGER NOT NULL
);
CREATE TABLE runs (
	id            INTEGER PRIMARY KEY AUTOINCREMENT,
	token         INTEGER NOT NULL,
	volunteer     TEXT NOT NULL,
	browser       TEXT NOT NULL,
	recorder      TEXT NOT NULL,
	mobile        INTEGER NOT NULL,
	scripted      INTEGER NOT NULL,
	start_us      INTEGER NOT NULL,
	end_us        INTEGER NOT NULL,
	finished      INTEGER NOT NULL,
	lost_requests INTEGER NOT NULL,
	bad_events    INTEGER NOT NULL,
	gaps          INTEGER NOT NULL
);
CREATE TABLE numbers (
	hash   INTEGER PRIMARY KEY,
	number INTEGER NOT NULL
);
CREATE TABLE requests (
	id INTEGER PRIMARY KEY AUTOINCREMENT,
	run INTEGER NOT NULL,
	` + strings.Join(requestColumns[:], " INTEGER,\n\t") + ` INTEGER
);`

// A row is a line of the requests table, with [Unknown] for NULL.
type row [rowLength]int64

func (r *Record) ids() [idColumns]*ID {
	return [...]*ID{&r.URL, &r.Host, &r.TopSite, &r.FrameSite, &r.Validator, &r.Variant}
}

func (r *Record) row(serial, run int64) row {
	return row{
		serial, run,
		orNull(r.URL), orNull(r.Host), orNull(r.TopSite), orNull(r.FrameSite), orNull(r.Validator), orNull(r.Variant),
		r.Start, int64(r.UTCOffset), int64(r.Method), int64(r.Type), int64(r.ServedBy), int64(r.Flags), int64(r.Directives),
		r.Status, r.BodyBytes, r.HeaderBytes, r.URLLength, r.Connect, r.FirstByte, r.Total,
		r.MaxAge, r.Date, r.Expires, r.LastModified, r.Age, r.StaleWhileRevalidate, r.LastMaxAge,
		r.RequestMaxAge, r.MaxStale, r.MinFresh, r.RangeStart, r.RangeEnd, r.RangeTotal,
		orNull(r.DecodedBytes),
	}
}

func (r *Record) setRow(v *row) {
	r.URL, r.Host, r.TopSite = ID(orZero(v[2])), ID(orZero(v[3])), ID(orZero(v[4]))
	r.FrameSite, r.Validator, r.Variant = ID(orZero(v[5])), ID(orZero(v[6])), ID(orZero(v[7]))
	r.Start, r.UTCOffset = v[8], int32(orZero(v[9]))
	r.Method, r.Type, r.ServedBy = Method(orZero(v[10])), ResourceType(orZero(v[11])), Source(orZero(v[12]))
	r.Flags, r.Directives = Flags(orZero(v[13])), Directives(orZero(v[14]))
	r.Status, r.BodyBytes, r.HeaderBytes, r.URLLength = v[15], v[16], v[17], v[18]
	r.Connect, r.FirstByte, r.Total = v[19], v[20], v[21]
	r.MaxAge, r.Date, r.Expires, r.LastModified = v[22], v[23], v[24], v[25]
	r.Age, r.StaleWhileRevalidate, r.LastMaxAge = v[26], v[27], v[28]
	r.RequestMaxAge, r.MaxStale, r.MinFresh = v[29], v[30], v[31]
	r.RangeStart, r.RangeEnd, r.RangeTotal = v[32], v[33], v[34]
	r.DecodedBytes = orZero(v[35])
}

func orNull[N ID | int64](n N) int64 {
	if n == 0 {
		return Unknown
	}
	return int64(n)
}

func orZero(n int64) int64 {
	if n == Unknown {
		return 0
	}
	return n
}
