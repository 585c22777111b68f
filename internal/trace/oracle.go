package trace

import (
	"context"
	"encoding/binary"
	"fmt"
	"io"
	"slices"

	"pocketcache/db"
	"pocketcache/internal/trace/stream"
)

// OracleRecordSize is the length of a record of libCacheSim's oracleGeneral format. It holds,
// little-endian: seconds (u32), object id (u64), size (u32), position of the next request (i64).
const OracleRecordSize = 24

const (
	oracleBlockRecords = 1 << 14
	// warmKeys is as many table slots as stay in the fastest cache.
	warmKeys = 256
)

// looksOracle judges a format that has no signature by its last field, which is
// a position or a mark for "never", and by its times, which mostly rise.
func looksOracle(head []byte) bool {
	records, backwards, sized, previous := len(head)/OracleRecordSize, 0, false, uint32(0)
	for record := range slices.Chunk(head[:records*OracleRecordSize], OracleRecordSize) {
		const farthest, never = 1 << 40, 1<<63 - 1
		if next := int64(binary.LittleEndian.Uint64(record[16:])); next < -2 || next > farthest && next != never {
			return false
		}
		time := binary.LittleEndian.Uint32(record)
		if time < previous {
			backwards++
		}
		previous, sized = time, sized || binary.LittleEndian.Uint32(record[12:]) != 0
	}
	return sized && backwards*3 <= 2*records
}

type oracleBlock struct {
	data  []byte
	times []int64
	ids   []uint64
	sizes []uint32
}

// readOracle reads a file of the given length, which is 0 if unknown.
func (b *builder) readOracle(ctx context.Context, r io.Reader, length int64) error {
	if err := b.expect(length/OracleRecordSize, false); err != nil {
		return err
	}
	b.noteTimes(false)
	user := b.userID(nil)
	return pipeline[oracleBlock]{
		read:  func(block *oracleBlock) (bool, error) { return block.read(r) },
		parse: (*oracleBlock).parse,
		merge: func(block *oracleBlock) error { return b.mergeOracle(block, user) },
	}.run(ctx, b.opts.threads(), new(oracleBlock))
}

func (o *oracleBlock) read(r io.Reader) (last bool, err error) {
	o.data = reserve(o.data[:0], oracleBlockRecords*OracleRecordSize)
	n, last, err := stream.Fill(r, o.data[:cap(o.data)])
	if o.data = o.data[:n]; err == nil && n%OracleRecordSize != 0 {
		err = fmt.Errorf("%w: it ends inside one of oracleGeneral's %d-byte records; copy it again, or check --format", stream.ErrCutShort, OracleRecordSize)
	}
	return last, err
}

func (o *oracleBlock) parse() {
	n := len(o.data) / OracleRecordSize
	times, ids, sizes := reserve(o.times[:0], n)[:n], reserve(o.ids[:0], n)[:n], reserve(o.sizes[:0], n)[:n]
	for i := range n {
		record := (*[OracleRecordSize]byte)(o.data[i*OracleRecordSize:])
		times[i] = int64(binary.LittleEndian.Uint32(record[:])) * second
		ids[i] = binary.LittleEndian.Uint64(record[4:])
		sizes[i] = binary.LittleEndian.Uint32(record[12:])
	}
	o.times, o.ids, o.sizes = times, ids, sizes
}

// mergeOracle is add for rows that have only a time, an object and a size.
func (b *builder) mergeOracle(block *oracleBlock, user uint32) error {
	start, n := len(b.object), len(block.ids)
	b.tally.Records += int64(n)
	b.time = append(reserve(b.time, n), block.times...)
	b.object = reserve(b.object, n)
	objects := b.object[start : start+n]
	for i, id := range block.ids {
		if i%warmKeys == 0 {
			b.oracleIDs.Warm(block.ids[i:min(i+warmKeys, n)])
		}
		next := b.nextObject()
		if objects[i] = b.oracleIDs.ID(id, next); objects[i] == next {
			b.firstSize = append(room(b.firstSize), oracleSize(block.sizes[i]))
		}
	}
	for i := 0; i < n && b.size == nil; i++ {
		if b.firstSize[objects[i]] != oracleSize(block.sizes[i]) {
			b.spellOutSizes()
		}
	}
	b.object = b.object[:start+n]
	for i := 0; i < n && b.size != nil; i++ {
		b.size = append(room(b.size), oracleSize(block.sizes[i]))
	}
	for i := 0; i < n && user != 0; i++ {
		b.user.set(start+i, user)
	}
	return b.checkCounts(0)
}

// oracleSize takes 0 as unknown, as libCacheSim does.
func oracleSize(size uint32) int64 {
	if size == 0 {
		return db.Unknown
	}
	return int64(size)
}
