// Package dataflash reads ArduPilot's binary flight logs as a stream.
//
// A log is a row of records. Each has two marker bytes, a type, and then fields without padding, in little-endian
// order. Records of type FMT give the length, the name and the fields of the other types. There is no checksum.
package dataflash

import (
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/sensorselector/sensor-selector/internal/recording/scan"
)

// Magic starts every log: the header of its first FMT record.
const Magic = marker + "\x80"

const (
	marker      = "\xa3\x95"
	headerBytes = len(Magic)
	formatID    = 0x80
	formatBytes = 89
)

// LeadBytes is how much of a file [Begins] wants to see.
const LeadBytes = 1024

// Begins reports whether a log begins within the first bytes of a file. Some have other bytes before their first
// record, and are known by two FMT records in a row.
func Begins(lead string) bool {
	for i := range max(0, len(lead)-formatBytes) {
		if strings.HasPrefix(lead[i:], Magic) && strings.HasPrefix(lead[i+formatBytes:], Magic) {
			return true
		}
	}
	return strings.HasPrefix(lead, Magic)
}

// Scan reads a log from start to end. A topic is named as its type, or "type/instance" where one type serves
// several devices. Its log times count from the autopilot's boot, and types without a time are no topics.
// Damaged stretches are stepped over with a warning.
func Scan(from io.Reader, visitor scan.Visitor) error {
	r := reader{in: scan.NewInput(from), log: newLog(visitor)}
	if lead, _ := r.in.Peek(LeadBytes); !Begins(string(lead)) {
		return errors.New("not a DataFlash log")
	}

	var err error
	for err == nil && !r.in.AtEnd() {
		err = r.readRecord()
	}
	if err == nil || errors.Is(err, scan.ErrTruncated) {
		if failure := r.log.finish(); failure != nil {
			return failure
		}
	}
	if r.damagedBytes > 0 {
		visitor.Warn(fmt.Sprintf("stepped over %d damaged bytes", r.damagedBytes))
	}
	return err
}

type reader struct {
	in           *scan.Input
	log          *log
	formats      [256]*format
	damagedBytes int64
}

func (r *reader) readRecord() error {
	size, start := r.wholeRecord(), r.in.Offset
	for ; size == 0; size = r.wholeRecord() {
		if err := r.in.Skip(1); err != nil {
			if errors.Is(err, scan.ErrTruncated) {
				r.in.Offset = start // What follows the last whole record is a cut, and no damage.
				return r.in.Cut()
			}
			return err
		}
	}
	r.damagedBytes += r.in.Offset - start

	record, err := r.in.Next(size)
	if err != nil {
		return err
	}
	if id, data := record[len(marker)], record[headerBytes:]; id != formatID {
		return r.log.add(r.formats[id], data)
	}
	r.define(definition(record[headerBytes:]))
	return nil
}

// wholeRecord returns the length of the record that starts here, or zero if none does. Without a checksum, the sign
// of a whole record is what follows it: the next marker, the end, or blank storage that does not reach into it.
func (r *reader) wholeRecord() int {
	header, _ := r.in.Peek(headerBytes) // An error comes up again in Skip.
	if len(header) < headerBytes || string(header[:len(marker)]) != marker {
		return 0
	}
	size := formatBytes
	if id := header[len(marker)]; id != formatID {
		if r.formats[id] == nil {
			return 0
		}
		size = r.formats[id].definition.recordBytes()
	}

	data, _ := r.in.Peek(size + len(marker))
	if len(data) < size {
		return 0
	}
	after := string(data[size:])
	isBlank := after == "\x00\x00" || after == "\xff\xff"
	if after == marker[:len(after)] || isBlank && data[size-1] != after[0] {
		return size
	}
	return 0
}

// define lets a type change its meaning, as when two logs are joined.
func (r *reader) define(d definition) {
	if known := r.formats[d.id()]; known != nil && known.definition == d {
		return
	}
	if f := newFormat(d); f != nil {
		r.formats[d.id()] = f
	} else {
		r.damagedBytes += formatBytes
	}
}
