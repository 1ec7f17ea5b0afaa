package scan

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"slices"
)

// Input reads a file in sequence. An early end is ErrTruncated, and a length field that lies
// costs no more memory than the file really holds.
type Input struct {
	*bufio.Reader
	Offset int64 // Bytes consumed by Next and Skip.
	large  []byte
}

// NewInput buffers a stream.
func NewInput(from io.Reader) *Input {
	return &Input{Reader: bufio.NewReaderSize(from, 128<<10)}
}

// AtEnd reports whether the stream ends cleanly here.
func (in *Input) AtEnd() bool {
	_, err := in.Peek(1)
	return errors.Is(err, io.EOF)
}

// Next returns the next bytes, which are valid until the next call. With ErrTruncated it returns those that exist.
func (in *Input) Next(size int) (data []byte, err error) {
	if size <= in.Size() {
		data, err = in.Peek(size)
		_, _ = in.Discard(len(data)) // They are in the buffer.
	} else {
		in.large, err = readUpTo(in.large[:0], in.Reader, size)
		data = in.large
	}
	in.Offset += int64(len(data))
	return data, in.explain(err)
}

// Skip steps over bytes without keeping them.
func (in *Input) Skip(size uint64) error {
	for size > 0 {
		skipped, err := in.Discard(int(min(size, 1<<30)))
		in.Offset += int64(skipped)
		if err != nil {
			return in.explain(err)
		}
		size -= uint64(skipped)
	}
	return nil
}

// Cut returns ErrTruncated with the current offset.
func (in *Input) Cut() error { return fmt.Errorf("%w at byte %d", ErrTruncated, in.Offset) }

func (in *Input) explain(err error) error {
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		return in.Cut()
	}
	return err
}

// readUpTo fills a buffer to size bytes, growing it only as data really arrives.
func readUpTo(buffer []byte, from io.Reader, size int) ([]byte, error) {
	for len(buffer) < size {
		buffer = slices.Grow(buffer, min(size-len(buffer), max(len(buffer), 1<<20)))
		count, err := io.ReadFull(from, buffer[len(buffer):min(cap(buffer), size)])
		buffer = buffer[:len(buffer)+count]
		if err != nil {
			return buffer, err
		}
	}
	return buffer, nil
}

// AllZero reports whether data is the zeros that a file system leaves where a power loss beat the write.
func AllZero(data []byte) bool {
	return !slices.ContainsFunc(data, func(b byte) bool { return b != 0 })
}

// CutIfZeros judges a record that failed with err. If it runs into zeros that carry on after it,
// the file was cut short there; otherwise it is damaged, and err stands.
func (in *Input) CutIfZeros(record []byte, err error) error {
	const enough = 16
	if len(record) < enough || !AllZero(record[len(record)-enough:]) {
		return err
	}
	if after, _ := in.Peek(enough); !AllZero(after) {
		return err
	}
	return in.Cut()
}
