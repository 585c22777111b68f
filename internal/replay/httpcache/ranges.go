package httpcache

import (
	"pocketcache/db"
	"pocketcache/internal/replay/trace"
)

// piecesSearched bounds the search for a piece that covers a range, as a video has thousands.
const piecesSearched = 16

// isUnknownRange reports whether a part was asked for, or sent, that is not one range of bytes. No cache can match those.
func isUnknownRange(x *trace.Exchange, facts trace.Facts) bool {
	return (x.Directives&db.RequestRange != 0 || facts.Status == 206) && x.RangeStart == db.Unknown
}

// rangeLength returns how much of an object a request for a range asks for.
func rangeLength(x *trace.Exchange, objectBytes int64) int64 {
	if x.RangeEnd != db.Unknown {
		objectBytes = min(objectBytes, x.RangeEnd+1)
	}
	return max(objectBytes-x.RangeStart, 0)
}

// pieceKey gives each range its own entry, unless it is the whole object.
func (p *planner) pieceKey(whole cacheKey, x *trace.Exchange, body int64) (key uint32, covers [2]uint32) {
	wholeKey, piece := p.key(whole), whole
	piece.first = max(x.RangeStart, 0)
	piece.last = piece.first + max(body, 1) - 1
	isOpen := x.RangeStart == 0 && (x.RangeEnd == db.Unknown || x.RangeEnd+1 == x.RangeTotal)
	isAll := piece.first == 0 && (body == x.RangeTotal || x.RangeTotal == db.Unknown && isOpen)
	const joinsPieces = storesPieces | answersFromCopy
	if rule := p.profile.ranges; isAll && rule&joinsPieces == joinsPieces || isOpen && rule&openRangeIsWhole != 0 {
		return wholeKey, covers
	}
	key = p.key(piece)
	pieces := p.pieces[wholeKey]
	if p.profile.ranges&answersFromCopy != 0 {
		covers[0] = wholeKey + 1
		for _, other := range pieces[max(len(pieces)-piecesSearched, 0):] {
			if covers[1] == 0 && other != piece && other.first <= piece.first && piece.last <= other.last {
				covers[1] = p.key(other) + 1
			}
		}
	}
	if !p.entries[key].answered {
		p.pieces[wholeKey] = append(pieces, piece)
	}
	return key, covers
}
