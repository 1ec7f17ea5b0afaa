package scan

import (
	"bytes"
	"compress/bzip2"
	"errors"
	"fmt"
	"io"

	"github.com/klauspost/compress/zstd"
	"github.com/pierrec/lz4/v4"
)

// ZstdMagic starts a zstd frame.
const ZstdMagic = "\x28\xb5\x2f\xfd"

// NewZstdReader decompresses a stream on the calling goroutine, with a window that is within the limit.
func NewZstdReader(from io.Reader) (*zstd.Decoder, error) {
	return zstd.NewReader(from, zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxMemory(MaxRecordBytes))
}

// Decompressor unpacks chunks and messages, and reuses its memory. The zero value is ready.
type Decompressor struct {
	zstd   *zstd.Decoder
	lz4    *lz4.Reader
	buffer []byte
}

// Unpack returns the content of data, which is valid until the next call. It stops as soon as the
// content exceeds limit bytes. With an error it returns what could be unpacked.
func (d *Decompressor) Unpack(compression string, data []byte, limit int) ([]byte, error) {
	if compression == "" || compression == "none" {
		return data, nil
	}
	stream, err := d.open(compression, bytes.NewReader(data))
	if err != nil {
		return nil, err
	}

	d.buffer, err = readUpTo(d.buffer[:0], stream, limit+1)
	switch {
	case err == nil:
		return nil, fmt.Errorf("%s data expands beyond %d bytes", compression, limit)
	case errors.Is(err, io.EOF), errors.Is(err, io.ErrUnexpectedEOF):
		return d.buffer, nil
	default:
		return d.buffer, fmt.Errorf("damaged %s data: %w", compression, err)
	}
}

func (d *Decompressor) open(compression string, from io.Reader) (_ io.Reader, err error) {
	switch compression {
	case "zstd":
		if d.zstd == nil {
			d.zstd, err = NewZstdReader(from)
			return d.zstd, err
		}
		return d.zstd, d.zstd.Reset(from)
	case "lz4":
		if d.lz4 == nil {
			d.lz4 = lz4.NewReader(nil)
		}
		d.lz4.Reset(from)
		return d.lz4, nil
	case "bz2":
		return bzip2.NewReader(from), nil
	default:
		return nil, fmt.Errorf("unknown compression %.40q: zstd, lz4 and bz2 can be read", compression)
	}
}
