// Package mcap reads and writes MCAP files as streams, following https://mcap.dev/spec.
package mcap

import (
	"encoding/binary"
	"maps"
	"slices"
)

// Magic starts and ends every MCAP file.
const Magic = "\x89MCAP0\r\n"

const (
	opHeader        = 0x01
	opFooter        = 0x02
	opSchema        = 0x03
	opChannel       = 0x04
	opMessage       = 0x05
	opChunk         = 0x06
	opMessageIndex  = 0x07
	opChunkIndex    = 0x08
	opStatistics    = 0x0B
	opMetadata      = 0x0C
	opMetadataIndex = 0x0D
	opSummaryOffset = 0x0E
	opDataEnd       = 0x0F

	prefixBytes        = 1 + 8         // Opcode and length.
	messageHeaderBytes = 2 + 4 + 8 + 8 // Channel, sequence, log time and publish time.
)

var le = binary.LittleEndian

// encoder appends the field types of the specification.
type encoder []byte

func (e encoder) u16(v uint16) encoder { return le.AppendUint16(e, v) }
func (e encoder) u32(v uint32) encoder { return le.AppendUint32(e, v) }
func (e encoder) u64(v uint64) encoder { return le.AppendUint64(e, v) }

func (e encoder) text(s string) encoder { return append(e.u32(uint32(len(s))), s...) }

// sized appends the content of an array or a map after its length in bytes.
func (e encoder) sized(content []byte) encoder {
	return append(e.u32(uint32(len(content))), content...)
}

func (e encoder) textMap(values map[string]string) encoder {
	var entries encoder
	for _, key := range slices.Sorted(maps.Keys(values)) {
		entries = entries.text(key).text(values[key])
	}
	return e.sized(entries)
}

func (e encoder) prefix(op byte, size int) encoder { return append(e, op).u64(uint64(size)) }

func (e encoder) record(op byte, content []byte) encoder {
	return append(e.prefix(op, len(content)), content...)
}

// decoder takes fields off a record. Past the end it gives zeros and sets short.
type decoder struct {
	rest  []byte
	short bool
}

func (d *decoder) take(size uint64) []byte {
	if size > uint64(len(d.rest)) {
		d.rest, d.short = nil, true
		return nil
	}
	field := d.rest[:size]
	d.rest = d.rest[size:]
	return field
}

func (d *decoder) number(size uint64) uint64 {
	var padded [8]byte
	copy(padded[:], d.take(size))
	return le.Uint64(padded[:])
}

func (d *decoder) u16() uint16  { return uint16(d.number(2)) }
func (d *decoder) u32() uint32  { return uint32(d.number(4)) }
func (d *decoder) u64() uint64  { return d.number(8) }
func (d *decoder) text() string { return string(d.take(d.number(4))) }

func (d *decoder) textMap() map[string]string {
	entries := decoder{rest: d.take(d.number(4))}
	values := map[string]string{}
	for len(entries.rest) > 0 {
		key := entries.text()
		values[key] = entries.text()
	}
	d.short = d.short || entries.short
	return values
}
