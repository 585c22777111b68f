package db

import (
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"fmt"
	"time"
)

// An edition tells the exports of one recording apart. It is zero in any other file, and in an export that lacks the table.
type edition struct {
	made    int64 // microseconds since 1970, moved back like all dates
	partial bool  // it holds only a period
	// unforgotten is set in a partial export of a recording from which nothing was ever forgotten.
	// Its numbers are then also those of the exports that have no edition.
	unforgotten bool
}

const editionTable = "CREATE TABLE edition (made_us INTEGER NOT NULL, partial INTEGER NOT NULL, unforgotten INTEGER NOT NULL)"

func (c *connection) writeEdition(e edition) error {
	return c.exec(editionTable+"; INSERT INTO edition VALUES (?,?,?)", e.made, e.partial, e.unforgotten)
}

func (c *connection) readEdition() (e edition, err error) {
	var exists bool
	if err := c.queryRow("SELECT count(*) FROM sqlite_schema WHERE name = 'edition'").Scan(&exists); err != nil || !exists {
		return e, err
	}
	return e, c.queryRow("SELECT made_us, partial, unforgotten FROM edition").Scan(&e.made, &e.partial, &e.unforgotten)
}

// shift is how far exports move dates, in microseconds.
func (h *header) shift() int64 { return -h.shiftWeeks * 7 * dayMicros }

// history counts the requests that were ever written to the file, and those of them that were forgotten.
func (r *Reader) history() (written, forgotten int64, err error) {
	if r.lines != nil {
		return r.lines.Requests + r.lines.Forgotten, r.lines.Forgotten, nil
	}
	const query = "SELECT coalesce(max(seq), 0), coalesce(max(seq), 0) - (SELECT count(*) FROM requests) FROM sqlite_sequence WHERE name = 'requests'"
	err = r.conn.queryRow(query).Scan(&written, &forgotten)
	return written, forgotten, named(r.path, err)
}

// exportHeader names an ID space that changes whenever forgetting changes the numbers. A hash that no export holds keeps the count secret.
func (r *Reader) exportHeader(options ExportOptions) (header, error) {
	_, forgotten, err := r.history()
	if err != nil {
		return header{}, err
	}
	var secret int64
	errFound := errors.New("found")
	err = r.Each(func(e *Entry) error {
		secret = int64(e.URL)
		if secret != 0 {
			return errFound
		}
		return nil
	})
	if err != nil && !errors.Is(err, errFound) {
		return header{}, err
	}
	space := sha256.Sum256(fmt.Append(nil, r.header.Origin, secret, forgotten))
	partial := options.Period != Period{}
	return header{Info: Info{
		Kind: Exported, Traits: r.header.Traits, Coarsened: !options.Exact,
		Origin: r.header.Origin, IDSpace: fmt.Sprintf("%s-export-%x", r.header.Origin, space[:6]),
		edition: edition{time.Now().UnixMicro() + r.header.shift(), partial, partial && forgotten == 0},
	}}, nil
}

// Revision is higher for a later state of one recording, and for the later of two of its exports. A secret offset hides what it counts.
func (r *Reader) Revision() (int64, error) {
	written, forgotten, err := r.history()
	secret := sha256.Sum256(fmt.Append(nil, "revision", r.header.Origin, r.header.shiftWeeks))
	if r.header.Kind == Exported {
		return int64(binary.BigEndian.Uint64(secret[:])>>22) + r.header.edition.made/1000, err
	}
	return int64(binary.BigEndian.Uint32(secret[:])>>4) + written + forgotten, err
}

// sharesIDs takes two files of one origin.
func (i *Info) sharesIDs(other *Info) bool {
	return i.IDSpace == other.IDSpace || i.edition.unforgotten && other.IsUndated() || other.edition.unforgotten && i.IsUndated()
}

// IsPartial reports whether the file says that it is an export of a period.
func (i *Info) IsPartial() bool { return i.edition.partial }

// IsUndated reports whether the file is an export that does not say when it was made.
func (i *Info) IsUndated() bool { return i.Kind == Exported && i.edition == edition{} }

// Supersedes reports whether both are exports of one recording, and the other is not to be read beside this later one.
// That is so unless this one holds only a period, and nothing was forgotten between the two.
func (i *Info) Supersedes(other *Info) bool {
	isLater := i.Kind == Exported && other.Kind == Exported && i.Origin == other.Origin && i.edition.made > other.edition.made
	return isLater && (!i.edition.partial || !i.sharesIDs(other))
}
