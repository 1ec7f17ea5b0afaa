package db3

import (
	"context"
	"encoding/binary"
	"errors"
	"io"
	"math/bits"
	"os"

	"github.com/sensorselector/sensor-selector/internal/recording/scan"
)

const (
	fileHeaderBytes = 100
	leafHeaderBytes = 8
	tableLeaf       = 0x0D
	maxColumns      = 8 // More than any table of rosbag2 has.
)

var be = binary.BigEndian

// pages reads a database without its tree, following https://www.sqlite.org/fileformat2.html.
type pages struct {
	file         *os.File
	size, usable int
	count        int64 // Whole pages in the file.
	cut          bool  // The header counts more.

	overflowLeft      int64 // An overflow page serves one row, so a pass that reads more is in a loop.
	overflow, payload []byte
	columns           []column
}

func openPages(path string) (*pages, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	p := &pages{file: file}
	if err := p.readHeader(); err != nil {
		p.close()
		return nil, err
	}
	return p, nil
}

func (p *pages) close() { _ = p.file.Close() } // It was only read.

func (p *pages) readHeader() error {
	header, err := scan.NewInput(p.file).Next(fileHeaderBytes)
	if err != nil {
		return err
	}
	length, err := p.file.Seek(0, io.SeekEnd)
	if err != nil {
		return err
	}

	if p.size = int(be.Uint16(header[16:])); p.size == 1 {
		p.size = 1 << 16
	}
	p.usable = p.size - int(header[20])
	if bits.OnesCount(uint(p.size)) != 1 || p.usable < 480 {
		return errors.New("the SQLite header is damaged: its page size is impossible")
	}

	p.count = length / int64(p.size)
	p.cut = int64(be.Uint32(header[28:])) > p.count
	p.overflow = make([]byte, p.size)
	return nil
}

func (p *pages) read(number int64, into []byte) error {
	_, err := p.file.ReadAt(into, (number-1)*int64(p.size))
	return err
}

// eachRow visits every whole row of every table but the schema. The columns are valid during the call.
func (p *pages) eachRow(ctx context.Context, visit func(id int64, columns []column) error) error {
	p.overflowLeft = p.count
	page := make([]byte, p.size)

	for number := int64(2); number <= p.count; number++ {
		if err := errors.Join(ctx.Err(), p.read(number, page)); err != nil {
			return err
		}
		if page[0] != tableLeaf {
			continue
		}

		for i := range min(int(be.Uint16(page[3:])), (p.usable-leafHeaderBytes)/2) {
			start := min(int(be.Uint16(page[leafHeaderBytes+2*i:])), p.usable)
			if id, whole := p.readCell(page[start:p.usable]); whole && p.splitColumns() {
				if err := visit(id, p.columns); err != nil {
					return err
				}
			}
		}
	}
	return nil
}

// readCell gathers a row's payload from its cell and from its chain of overflow pages.
func (p *pages) readCell(cell []byte) (id int64, whole bool) {
	size, cell := cutVarint(cell)
	rowID, cell := cutVarint(cell)
	if size > scan.MaxRecordBytes {
		return 0, false
	}

	local := p.localBytes(int(size))
	if local > len(cell) || local < int(size) && local+4 > len(cell) {
		return 0, false
	}
	p.payload = append(p.payload[:0], cell[:local]...)

	for link := cell[local:]; len(p.payload) < int(size); link = p.overflow {
		p.overflowLeft--
		if p.overflowLeft < 0 || p.read(int64(be.Uint32(link)), p.overflow) != nil {
			return 0, false
		}
		p.payload = append(p.payload, p.overflow[4:min(p.usable, 4+int(size)-len(p.payload))]...)
	}
	return int64(rowID), true
}

// localBytes is how much of a payload SQLite keeps on the leaf page itself.
func (p *pages) localBytes(size int) int {
	most, least := p.usable-35, (p.usable-12)*32/255-23
	if size <= most {
		return size
	}
	if local := least + (size-least)%(p.usable-4); local <= most {
		return local
	}
	return least
}

// splitColumns cuts the payload by the serial types in its header.
func (p *pages) splitColumns() (whole bool) {
	headerSize, rest := cutVarint(p.payload)
	typesStart := len(p.payload) - len(rest)
	if headerSize > uint64(len(p.payload)) || int(headerSize) < typesStart {
		return false
	}

	p.columns = p.columns[:0]
	types, body := p.payload[typesStart:headerSize], p.payload[headerSize:]
	for len(types) > 0 {
		var next column
		next.serialType, types = cutVarint(types)
		size := next.size()
		if size > uint64(len(body)) || len(p.columns) == maxColumns {
			return false
		}
		next.data, body = body[:size], body[size:]
		p.columns = append(p.columns, next)
	}
	return len(body) == 0
}

// cutVarint takes SQLite's big-endian integer of one to nine bytes.
func cutVarint(data []byte) (value uint64, rest []byte) {
	for i, b := range data {
		if i == 8 {
			return value<<8 | uint64(b), data[9:]
		}
		if value = value<<7 | uint64(b&0x7f); b < 0x80 {
			return value, data[i+1:]
		}
	}
	return value, nil
}

// column is one value of a row. Serial type 0 is NULL, 1 to 6 are integers, 7 is a float, 8 and 9
// are the constants 0 and 1, and from 12 on even types are blobs and odd ones text.
type column struct {
	serialType uint64
	data       []byte
}

func (c column) isNull() bool    { return c.serialType == 0 }
func (c column) isInteger() bool { return c.serialType >= 1 && c.serialType <= 9 && c.serialType != 7 }
func (c column) isBlob() bool    { return c.serialType >= 12 && c.serialType%2 == 0 }
func (c column) isText() bool    { return c.serialType >= 13 && c.serialType%2 == 1 }

func (c column) size() uint64 {
	if c.serialType >= 12 {
		return (c.serialType - 12) / 2
	}
	return [12]uint64{0, 1, 2, 3, 4, 6, 8, 8}[c.serialType]
}

func (c column) integer() int64 {
	if len(c.data) == 0 {
		return int64(c.serialType) - 8
	}
	value := int64(int8(c.data[0]))
	for _, b := range c.data[1:] {
		value = value<<8 | int64(b)
	}
	return value
}
