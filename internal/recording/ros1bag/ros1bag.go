// Package ros1bag reads ROS 1 bags of format 2.0 as a stream, following http://wiki.ros.org/Bags/Format/2.0.
package ros1bag

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"time"

	"github.com/sensorselector/sensor-selector/internal/recording/scan"
)

// Magic starts a bag of any version.
const Magic = "#ROSBAG V"

const (
	versionLine = Magic + "2.0\n"

	opMessage    = 0x02
	opBagHeader  = 0x03
	opChunk      = 0x05
	opConnection = 0x07
)

var errShortRecord = errors.New("a record is shorter than its length field says")

// Scan reads a bag from start to end. It needs no index, so an unfinished bag reads like any
// other, up to scan.ErrTruncated.
func Scan(from io.Reader, visitor scan.Visitor) error {
	r := reader{in: scan.NewInput(from), visitor: visitor, connections: map[uint64]scan.Subscription{}}
	version, err := r.in.Next(len(versionLine))
	if err != nil {
		return err
	}
	if string(version) != versionLine {
		return fmt.Errorf("the bag starts with %q, and only format 2.0 can be read", version)
	}

	for !r.in.AtEnd() {
		start := r.in.Offset
		if err := r.readRecord(); errors.Is(err, scan.ErrTruncated) {
			return err
		} else if err != nil {
			return fmt.Errorf("at byte %d: %w", start, err)
		}
	}

	if r.indexOffset == 0 || uint64(r.in.Offset) < r.indexOffset {
		return r.in.Cut()
	}
	return nil
}

type reader struct {
	in          *scan.Input
	visitor     scan.Visitor
	unpacker    scan.Decompressor
	connections map[uint64]scan.Subscription
	indexOffset uint64 // Zero until the recorder has closed the bag.
	header      fields
}

func (r *reader) readRecord() error {
	header, err := r.readBlock()
	if err != nil {
		return err
	}
	if len(header) == 0 {
		return r.in.Cut() // No record is empty: these are the zeros that follow a power loss.
	}
	r.header = append(r.header[:0], header...)

	data, cut := r.readBlock()
	switch op := r.header.number("op"); {
	case op == opChunk && (cut == nil || errors.Is(cut, scan.ErrTruncated)):
		return r.readChunk(data, cut)
	case cut != nil:
		return cut
	case op == opBagHeader:
		r.indexOffset = r.header.number("index_pos")
		return nil
	default:
		return r.dispatch(r.header, data)
	}
}

// readBlock reads bytes that follow their own length.
func (r *reader) readBlock() ([]byte, error) {
	prefix, err := r.in.Next(4)
	if err != nil {
		return nil, err
	}
	size := binary.LittleEndian.Uint32(prefix)
	if err := scan.CheckSize("a record", uint64(size)); err != nil {
		return nil, err
	}
	return r.in.Next(int(size))
}

func (r *reader) readChunk(stored []byte, cut error) error {
	compression, size := string(r.header.value("compression")), r.header.number("size")
	if err := scan.CheckSize("a chunk", size); err != nil {
		return err
	}

	// A recorder fills in a chunk's sizes when it closes the chunk. A killed one leaves zeros,
	// and the chunk runs to the end of the file.
	if len(stored) == 0 && cut == nil && r.indexOffset == 0 {
		size = scan.MaxRecordBytes
		if stored, cut = r.in.Next(scan.MaxRecordBytes); cut == nil {
			cut = r.in.Cut()
		}
	}

	records, err := r.unpacker.Unpack(compression, stored, int(size))
	if cut != nil {
		if err := r.readRecords(records); err != nil && !errors.Is(err, errShortRecord) {
			return err
		}
		return cut
	}

	if err == nil && uint64(len(records)) != size {
		err = fmt.Errorf("a chunk holds %d bytes and claims %d", len(records), size)
	}
	if err != nil {
		return r.in.CutIfZeros(stored, err)
	}
	return r.readRecords(records)
}

func (r *reader) readRecords(records []byte) error {
	for len(records) > 0 {
		header, rest, headerWhole := cutBlock(records)
		data, rest, dataWhole := cutBlock(rest)
		if !headerWhole || !dataWhole {
			return errShortRecord
		}
		if len(header) == 0 {
			return r.in.Cut()
		}
		if err := r.dispatch(header, data); err != nil {
			return err
		}
		records = rest
	}
	return nil
}

func (r *reader) dispatch(header fields, data []byte) (err error) {
	id := header.number("conn")
	subscription, known := r.connections[id]

	switch op := header.number("op"); {
	case op == opConnection && !known:
		if len(r.connections) == scan.MaxTopics {
			return fmt.Errorf("over the limit of %d connections", scan.MaxTopics)
		}
		r.connections[id], err = r.visitor.Subscribe(scan.Topic{
			Name: string(header.value("topic")), Type: string(fields(data).value("type")), Encoding: scan.ROS1,
		})
	case op == opMessage && !known:
		err = fmt.Errorf("a message is on connection %d, which the bag never declared", id)
	case op == opMessage && subscription.Handle != nil:
		stamp := header.number("time") // Seconds in the low half, nanoseconds in the high one.
		err = subscription.Handle(time.Duration(uint32(stamp))*time.Second+time.Duration(stamp>>32), data)
	}
	return err
}

// fields is a run of name=value blocks.
type fields []byte

func (f fields) value(name string) []byte {
	for field, rest, whole := cutBlock(f); whole; field, rest, whole = cutBlock(rest) {
		if key, value, _ := bytes.Cut(field, []byte("=")); string(key) == name {
			return value
		}
	}
	return nil
}

func (f fields) number(name string) uint64 {
	var padded [8]byte
	copy(padded[:], f.value(name))
	return binary.LittleEndian.Uint64(padded[:])
}

func cutBlock(data []byte) (block, rest []byte, whole bool) {
	if len(data) < 4 || uint64(binary.LittleEndian.Uint32(data)) > uint64(len(data)-4) {
		return nil, nil, false
	}
	end := 4 + int(binary.LittleEndian.Uint32(data))
	return data[4:end], data[end:], true
}
