package textlog

import (
	"bytes"

	"pocketcache/db"
	"pocketcache/internal/timestamp"
)

// S3 returns the format of Amazon S3's server access log:
//
//	owner bucket [date] client requester id operation key "request" status error sent size ...
//
// Its sizes are of bodies alone.
func S3() Format { return s3{} }

type s3 struct{ oneLine }

func (s3) Parse(record []byte, row *Row, scratch *Scratch) (Verdict, error) {
	who, rest, _ := bytes.Cut(record, []byte(" ["))
	date, rest, _ := bytes.Cut(rest, []byte("] "))
	_, bucket := lastWord(who)
	var fields [5][]byte
	for i := range fields {
		fields[i], rest = firstWord(rest)
	}
	client, operation := fields[0], fields[3]
	if bytes.Count(operation, []byte(".")) < 2 || len(bucket) == 0 || len(rest) == 0 {
		return Broken, nil
	}
	if verdict, err := row.setDate(date, timestamp.UnknownOrder, scratch); verdict != Request {
		return verdict, err
	}
	if rest[0] != '"' || bytes.HasPrefix(rest, []byte(`"-"`)) { // the service's own work, such as an expiry or half of a copy
		return OtherLine, nil
	}
	request, rest, _ := bytes.Cut(rest[1:], []byte(`" `))
	for i := range fields[:4] {
		fields[i], rest = firstWord(rest)
	}
	status, sent, size := fields[0], fields[2], fields[3]
	if verdict := row.setStatus(status); verdict != Request || len(size) == 0 {
		return Broken, nil
	}
	if verdict := row.setRequestLine(request); verdict != Request {
		return verdict, nil
	}
	row.setLoggedSize(sizeOrUnknown(sent))
	if row.Status == 206 || row.Status == 304 {
		row.FullSize = sizeOrUnknown(size)
	}
	row.User = client
	row.setHost(bucket, scratch)
	return Request, nil
}

func sizeOrUnknown(text []byte) int64 {
	if size, isKnown := whole(text); isKnown {
		return size
	}
	return db.Unknown
}
