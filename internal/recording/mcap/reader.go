package mcap

import (
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"math"
	"time"

	"github.com/sensorselector/sensor-selector/internal/recording/scan"
)

var errShortRecord = errors.New("a record is shorter than its fields")

// Scan reads a file from start to end. It needs no index, so the file of a killed recorder reads
// like any other, up to scan.ErrTruncated. It verifies the checksums of chunks, data and summary.
func Scan(from io.Reader, visitor scan.Visitor) error {
	r := reader{
		in:       scan.NewInput(from),
		visitor:  visitor,
		types:    map[uint16]string{},
		channels: map[uint16]scan.Subscription{},
	}
	magic, err := r.next(len(Magic))
	if err != nil {
		return err
	}
	if string(magic) != Magic {
		return errors.New("not an MCAP file")
	}

	for !r.ended {
		start := r.in.Offset
		if err := r.readRecord(); errors.Is(err, scan.ErrTruncated) {
			return err
		} else if err != nil {
			return fmt.Errorf("at byte %d: %w", start, err)
		}
	}
	return nil
}

type reader struct {
	in       *scan.Input
	visitor  scan.Visitor
	unpacker scan.Decompressor

	types    map[uint16]string // By schema.
	channels map[uint16]scan.Subscription

	crc       uint32 // Of the current section, so far.
	inSummary bool
	ended     bool
}

func (r *reader) next(size int) ([]byte, error) {
	data, err := r.in.Next(size)
	r.crc = crc32.Update(r.crc, crc32.IEEETable, data)
	return data, err
}

func (r *reader) readRecord() error {
	crcBefore := r.crc
	prefix, err := r.next(prefixBytes)
	if err != nil {
		return err
	}
	op, size := prefix[0], le.Uint64(prefix[1:])

	switch op {
	case 0:
		if scan.AllZero(prefix) {
			return r.in.Cut()
		}
		return errors.New("a record has the invalid opcode 0")
	case opDataEnd:
		return r.readDataEnd(size, crcBefore)
	case opFooter:
		return r.readFooter()
	case opSchema, opChannel, opMessage, opMetadata, opChunk:
	default:
		return r.skip(size)
	}

	if err := scan.CheckSize("a record", size); err != nil {
		return err
	}
	content, cut := r.next(int(size))
	switch {
	case op == opChunk && (cut == nil || errors.Is(cut, scan.ErrTruncated)):
		return r.readChunk(content, cut)
	case cut != nil:
		return cut
	default:
		return r.dispatch(op, content)
	}
}

// skip steps over an index, an attachment or an unknown record, of any size.
func (r *reader) skip(size uint64) error {
	for size > 0 {
		piece := min(size, uint64(r.in.Size()))
		if _, err := r.next(int(piece)); err != nil {
			return err
		}
		size -= piece
	}
	return nil
}

func (r *reader) readDataEnd(size uint64, computed uint32) error {
	if size < 4 {
		return errShortRecord
	}
	if err := r.verify("the data section", computed); err != nil {
		return err
	}
	err := r.skip(size - 4)
	r.crc, r.inSummary = 0, true
	return err
}

func (r *reader) readFooter() error {
	r.ended = true
	if _, err := r.next(8 + 8); err != nil || !r.inSummary {
		return err
	}
	if err := r.verify("the summary", r.crc); err != nil {
		return err
	}
	_, err := r.next(len(Magic))
	return err
}

// verify reads a stored checksum and compares it.
func (r *reader) verify(what string, computed uint32) error {
	stored, err := r.next(4)
	if err != nil {
		return err
	}
	return compareCRC(what, le.Uint32(stored), computed)
}

func compareCRC(what string, stored, computed uint32) error {
	if stored != 0 && stored != computed { // Zero means that the writer made none.
		return fmt.Errorf("bad checksum in %s: stored %08x, computed %08x", what, stored, computed)
	}
	return nil
}

// readChunk reads a chunk. If the file was cut inside it, the whole records before the cut still count.
func (r *reader) readChunk(content []byte, cut error) error {
	fields := decoder{rest: content}
	fields.take(8 + 8) // Its first and last log time.
	size, storedCRC, compression, storedSize := fields.u64(), fields.u32(), fields.text(), fields.u64()
	if err := scan.CheckSize("a chunk", size); err != nil {
		return err
	}

	if cut != nil {
		records, _ := r.unpacker.Unpack(compression, fields.rest, int(size)) // It is known to be damaged.
		if err := r.readRecords(records); err != nil && !errors.Is(err, errShortRecord) {
			return err
		}
		return cut
	}

	stored := fields.take(storedSize)
	if fields.short {
		return errShortRecord
	}
	records, err := r.unpacker.Unpack(compression, stored, int(size))
	if err == nil && uint64(len(records)) != size {
		err = fmt.Errorf("a chunk holds %d bytes and claims %d", len(records), size)
	}
	if err == nil && storedCRC != 0 {
		err = compareCRC("a chunk", storedCRC, crc32.ChecksumIEEE(records))
	}
	if err != nil {
		return r.in.CutIfZeros(stored, err)
	}
	return r.readRecords(records)
}

func (r *reader) readRecords(records []byte) error {
	for len(records) > 0 {
		if len(records) < prefixBytes || le.Uint64(records[1:]) > uint64(len(records)-prefixBytes) {
			return errShortRecord
		}
		end := prefixBytes + int(le.Uint64(records[1:]))
		if err := r.dispatch(records[0], records[prefixBytes:end]); err != nil {
			return err
		}
		records = records[end:]
	}
	return nil
}

func (r *reader) dispatch(op byte, content []byte) error {
	fields := decoder{rest: content}
	switch op {
	case opMessage:
		return r.readMessage(content)
	case opChannel:
		return r.readChannel(&fields)
	case opSchema:
		id, name := fields.u16(), fields.text()
		if len(name) > scan.MaxNameBytes {
			return fmt.Errorf("the name of a type is over the limit of %d bytes", scan.MaxNameBytes)
		}
		r.types[id] = name
	case opMetadata:
		if name, values := fields.text(), fields.textMap(); !fields.short {
			r.visitor.Metadata(name, values)
		}
	}

	if fields.short {
		return errShortRecord
	}
	return nil
}

func (r *reader) readChannel(fields *decoder) (err error) {
	id, schema, topic, encoding := fields.u16(), fields.u16(), fields.text(), fields.text()
	if fields.short {
		return errShortRecord
	}
	if _, known := r.channels[id]; !known {
		r.channels[id], err = r.visitor.Subscribe(scan.Topic{Name: topic, Type: r.types[schema], Encoding: encoding})
	}
	return err
}

func (r *reader) readMessage(content []byte) error {
	if len(content) < messageHeaderBytes {
		return errShortRecord
	}
	id := le.Uint16(content)
	subscription, known := r.channels[id]
	if !known {
		return fmt.Errorf("a message is on channel %d, which the file never declared", id)
	}
	if subscription.Handle == nil {
		return nil
	}
	logTime := min(le.Uint64(content[2+4:]), math.MaxInt64)
	return subscription.Handle(time.Duration(logTime), content[messageHeaderBytes:])
}
