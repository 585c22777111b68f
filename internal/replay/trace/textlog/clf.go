package textlog

import (
	"bytes"

	"pocketcache/internal/timestamp"
)

// CLF returns the Common Log Format, with or without the virtual host before it
// and the Combined format's fields, or any others, after it:
//
//	[prefix] [host] client ident user [date] "request" status size ...
//
// Its sizes may include the response's headers, as with Apache's %O, which can't be told.
// The head of the file may settle an unknown order of day and month.
func CLF(head []byte, columns Columns, order timestamp.Order) Format {
	for line := range bytes.Lines(head) {
		if order != timestamp.UnknownOrder {
			break
		}
		if _, date, _, ok := cutDate(line); ok {
			if bytes.ContainsAny(date[:min(len(date), len("01/Oct"))], "ADFJMNOS") {
				break // months have names here
			}
			order = timestamp.OrderOf(date)
		}
	}
	column, isChosen := columns.chosen[roleForwardedFor]
	return clf{order: order, readsForwardedFor: !isChosen || column != ""}
}

// These statuses are logged but never sent.
const nginxNoResponse, nginxClientLeft = 444, 499

type clf struct {
	oneLine
	order             timestamp.Order
	readsForwardedFor bool
}

func (f clf) Parse(record []byte, row *Row, scratch *Scratch) (Verdict, error) {
	if record[0] == '#' {
		return NoRecord, nil
	}
	who, date, rest, ok1 := cutDate(trimLeft(record))
	request, status, size, ok2 := cutRequest(rest)
	if !ok1 || !ok2 {
		return Broken, nil
	}
	if verdict, err := row.setDate(date, f.order, scratch); verdict != Request {
		return verdict, err
	}
	if !isDash(status) {
		if verdict := row.setStatus(status); verdict != Request {
			return verdict, nil
		}
	}
	if verdict := row.setRequestLine(request); verdict != Request {
		return verdict, nil
	}
	if row.Status == nginxNoResponse || row.Status == nginxClientLeft {
		return Failed, nil
	}
	row.setLoggedSize(sizeOrUnknown(size))
	var host []byte
	row.Prefixed, host, row.User = cutClient(who, scratch)
	row.OddClient = !isName(row.User) && !isAddress(row.User) && string(row.User) != "unix:"
	if f.readsForwardedFor {
		row.findForwardedFor(rest[len(request):])
	}
	row.setHost(host, scratch)
	return Request, nil
}

// findForwardedFor looks behind the Combined format's two quoted fields. Logs have the list right there,
// or else further on in quotes. There it is trusted only for a private client, as servers' addresses stand there too.
func (r *Row) findForwardedFor(afterRequest []byte) {
	const quotesBefore = 5 // the end of the request, the referrer and the agent
	rest := afterRequest
	for range quotesBefore {
		_, rest, _ = bytes.Cut(rest, []byte(`"`))
	}
	if rest = trimLeft(rest); len(rest) == 0 {
		return
	}
	if rest[0] != '"' {
		word, _ := firstWord(rest)
		r.setForwardedFor(word[bytes.IndexByte(word, '=')+1:])
	}
	for n, field := range bytes.Split(rest, []byte(`"`)) {
		isNext := n == 1 && rest[0] == '"'
		if n%2 == 1 && !r.Forwarded && (isNext || bytes.Equal(field, withoutPort(field)) && IsPrivate(r.User)) {
			r.setForwardedFor(field)
		}
	}
}

// cutDate cuts a line around the last bracketed text before the request.
func cutDate(line []byte) (who, date, rest []byte, ok bool) {
	for from := 0; ; {
		n := bytes.IndexByte(line[from:], ']')
		if n < 0 {
			return nil, nil, nil, false
		}
		from += n + 1
		rest = trimLeft(line[from:])
		if len(rest) > 0 && rest[0] == '"' {
			open := bytes.LastIndexByte(line[:from], '[')
			return trimRight(line[:max(open, 0)]), line[open+1 : from-1], rest[1:], open > 0
		}
	}
}

// cutRequest starts inside the request's quotes. Old servers did not escape
// quotes or always close them, so the request ends where a status and a size follow.
func cutRequest(text []byte) (request, status, size []byte, ok bool) {
	escaped := -1
	for from := 0; ; {
		n := bytes.IndexByte(text[from:], '"')
		if n < 0 {
			break
		}
		quote := from + n
		from = quote + 1
		status, size, ok = statusAndSize(text[from:])
		if !ok {
			continue
		}
		if quote == 0 || text[quote-1] != '\\' {
			return text[:quote], status, size, true
		}
		escaped = quote
	}
	if escaped >= 0 { // the URL ended in a backslash
		status, size, _ = statusAndSize(text[escaped+1:])
		return text[:escaped], status, size, true
	}
	request, _ = lastWord(text)
	request, _ = lastWord(request)
	status, size, ok = statusAndSize(text[len(request):])
	return request, status, size, ok
}

func statusAndSize(text []byte) (status, size []byte, ok bool) {
	if len(text) == 0 || !isSpace(text[0]) {
		return nil, nil, false
	}
	status, text = firstWord(trimLeft(text))
	_, ok = whole(status)
	if (!ok || len(status) != 3) && !isDash(status) {
		return nil, nil, false
	}
	size, _ = firstWord(text)
	_, ok = whole(size)
	return status, size, ok || isDash(size)
}

// setRequestLine reads "GET /path HTTP/1.1". A client that sent no such line got no object.
func (r *Row) setRequestLine(line []byte) Verdict {
	method, url := firstWord(trimLeft(trimRight(line)))
	if rest, version := lastWord(url); hasPrefixFold(version, "HTTP/") {
		url = rest
	}
	if !isMethod(method) || len(url) == 0 {
		return Failed
	}
	r.Object = url
	if isLocal(url) {
		return NotFetched
	}
	return r.setMethod(method)
}
