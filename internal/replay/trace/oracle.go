package trace

import (
	"cmp"
	"context"
	"encoding/binary"
	"fmt"
	"io"
	"slices"

	"pocketcache/db"
	"pocketcache/internal/replay/trace/intern"
	"pocketcache/internal/replay/trace/stream"
)

// OracleRecordSize is the length of a record of libCacheSim's oracleGeneral format. It holds,
// little-endian: seconds (u32), object id (u64), size (u32), position of the next request (i64).
const OracleRecordSize = 24

const oracleBlockRecords = 1 << 14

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

// readOracle reads a file of the given length, which is 0 if unknown.
func (b *builder) readOracle(ctx context.Context, r io.Reader, length int64) error {
	if err := b.expect(length/OracleRecordSize, false); err != nil {
		return err
	}
	b.noteTimes(false)
	user := b.userID(nil)
	reader := oracleReader{r, &b.oracleIDs, b.nextObject()}
	return pipeline[oracleBlock]{
		read:  reader.read,
		parse: func(*oracleBlock) {},
		merge: func(block *oracleBlock) error { return b.addOracleBlock(block, user) },
	}.run(ctx, b.opts.threads(), new(oracleBlock))
}

type oracleBlock struct {
	records []byte
	objects []uint32 // by record
}

// An oracleReader also numbers the objects, so that this goes on beside merging.
type oracleReader struct {
	io.Reader
	ids        *intern.Numbers
	nextObject uint32
}

func (r *oracleReader) read(block *oracleBlock) (last bool, err error) {
	const length = oracleBlockRecords * OracleRecordSize
	data := slices.Grow(block.records[:0], length)[:length]
	n, last, err := stream.Fill(r.Reader, data)
	if err == nil && n%OracleRecordSize != 0 {
		err = fmt.Errorf("%w: it ends inside one of oracleGeneral's %d-byte records; copy it again, or check --format", stream.ErrCutShort, OracleRecordSize)
	}
	block.records, block.objects = data[:n], block.objects[:0]
	for i := range n / OracleRecordSize {
		object := r.ids.ID(binary.LittleEndian.Uint64(data[i*OracleRecordSize+4:]), r.nextObject)
		r.nextObject = max(r.nextObject, object+1)
		block.objects = append(block.objects, object)
	}
	return last, err
}

func (b *builder) addOracleBlock(block *oracleBlock, user uint32) error {
	r := row{user: user, fullSize: db.Unknown, timing: noTiming}
	for i, object := range block.objects {
		record := block.records[i*OracleRecordSize:]
		r.time = int64(binary.LittleEndian.Uint32(record)) * second
		r.object = object
		// libCacheSim takes a size of 0 as unknown too.
		r.size = cmp.Or(int64(binary.LittleEndian.Uint32(record[12:])), db.Unknown)
		if object == b.nextObject() {
			b.newObject(NoHost, 0)
		}
		if err := b.add(&r); err != nil {
			return err
		}
	}
	return nil
}
