package recording

import (
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/sensorselector/sensor-selector/internal/recording/dataflash"
	"github.com/sensorselector/sensor-selector/internal/recording/db3"
	"github.com/sensorselector/sensor-selector/internal/recording/mcap"
	"github.com/sensorselector/sensor-selector/internal/recording/ros1bag"
	"github.com/sensorselector/sensor-selector/internal/recording/scan"
	"github.com/sensorselector/sensor-selector/internal/recording/ulog"
	"github.com/sensorselector/sensor-selector/internal/staging"
)

// Format is a kind of file, in words.
type Format string

// The formats that can be read.
const (
	MCAP      Format = "MCAP"
	SQLite    Format = "rosbag2 SQLite"
	ROS1Bag   Format = "ROS 1 bag"
	ULog      Format = "PX4 ULog"
	DataFlash Format = "ArduPilot DataFlash"
)

const anyFormat = "MCAP, rosbag2 SQLite, ROS 1 bag, PX4 ULog or ArduPilot DataFlash file"

// maxExpansion bounds a file that is compressed as a whole: it may hold this many times its own size,
// plus one largest record. Recordings expand about 2 to 20 times.
const maxExpansion = 1000

var (
	errUnknownFormat = errors.New("not a recording: it starts like no " + anyFormat)
	errEncrypted     = errors.New("an encrypted PX4 log: decrypt it to a .ulg with the vehicle's private key, " +
		"using Tools/log_encryption/decrypt_logs.py in PX4-Autopilot (before 1.16, Tools/decrypt_ulog.py)")
	errTextLog      = errors.New("an ArduPilot log that was converted to text: give the .bin file that it was made from")
	errTelemetryLog = errors.New("a ground station's telemetry log (.tlog), which has too little of each sensor: " +
		"give the autopilot's own log, a .bin or a .ulg from its memory card")
	errEmpty = errors.New("the file is empty")

	formatByMagic = map[string]Format{
		mcap.Magic: MCAP, db3.Magic: SQLite, ros1bag.Magic: ROS1Bag, ulog.Magic: ULog,
	}
)

type file struct {
	path       string
	bytes      int64
	format     Format
	compressed bool // With zstd, as a whole.

	database string // The path that SQLite reads, once it is known.
	cut      bool   // The compressed stream of a database ended early.
}

func identify(path string) (*file, error) {
	info, err := os.Stat(path)
	if err != nil {
		return nil, err
	}
	if !info.Mode().IsRegular() {
		return nil, fmt.Errorf("%s: not a regular file, and a recording is read more than once", path)
	}

	f := &file{path: path, bytes: info.Size()}
	start, err := f.firstBytes()
	if f.compressed = strings.HasPrefix(start, scan.ZstdMagic); f.compressed {
		start, err = f.firstBytes()
	}
	for magic, format := range formatByMagic {
		if strings.HasPrefix(start, magic) {
			f.format = format
			return f, nil
		}
	}

	switch {
	case dataflash.Begins(start):
		f.format = DataFlash
		return f, nil
	case f.bytes == 0:
		err = errEmpty
	case strings.HasPrefix(start, "ULogEnc"), strings.HasSuffix(path, ".ulgc"): // Before 1.16 it has no header.
		err = errEncrypted
	case strings.HasPrefix(start, "FMT,"):
		err = errTextLog
	case isTelemetryLog(start):
		err = errTelemetryLog
	case f.compressed && errors.Is(err, io.ErrUnexpectedEOF):
		err = fmt.Errorf("%w before its first zstd block is whole", scan.ErrTruncated)
	case err == nil:
		err = errUnknownFormat
	}
	return nil, fmt.Errorf("%s: %w", path, err)
}

// isTelemetryLog looks for a time in microseconds since 1970, big-endian, and then the first byte of a MAVLink packet.
func isTelemetryLog(start string) bool {
	const timeBytes, mavlink1, mavlink2 = 8, 0xfe, 0xfd
	if len(start) <= timeBytes {
		return false
	}
	year := time.UnixMicro(int64(binary.BigEndian.Uint64([]byte(start)))).UTC().Year()
	return year >= 2000 && year < 2100 && (start[timeBytes] == mavlink1 || start[timeBytes] == mavlink2)
}

func (f *file) firstBytes() (string, error) {
	var start []byte
	err := f.read(context.Background(), func(content io.Reader) (err error) {
		start, err = io.ReadAll(io.LimitReader(content, dataflash.LeadBytes))
		return err
	})
	return string(start), err
}

// read passes the file's content, decompressed, to use.
func (f *file) read(ctx context.Context, use func(io.Reader) error) error {
	stored, err := os.Open(f.path)
	if err != nil {
		return err
	}
	defer func() { _ = stored.Close() }() // It was only read.

	content := &guardedReader{ctx: ctx, from: stored, limit: scan.MaxRecordBytes + maxExpansion*f.bytes}
	if f.compressed {
		decoder, err := scan.NewZstdReader(stored)
		if err != nil {
			return err
		}
		defer decoder.Close()
		content.from = decoder
	}
	return use(content)
}

// guardedReader stops a read that is interrupted or that expands without end.
type guardedReader struct {
	ctx          context.Context
	from         io.Reader
	total, limit int64
}

func (g *guardedReader) Read(into []byte) (int, error) {
	if err := g.ctx.Err(); err != nil {
		return 0, err
	}
	if g.total > g.limit {
		return 0, fmt.Errorf("the file expands beyond the limit of %d MiB plus %d times its size",
			scan.MaxRecordBytes>>20, maxExpansion)
	}
	count, err := g.from.Read(into)
	g.total += int64(count)
	return count, err
}

// database returns a path that SQLite can read as an immutable file. That is the file itself, unless it
// is compressed or a killed recorder left its last messages in a side file.
func (r *Recording) database(ctx context.Context, f *file) (string, error) {
	r.scratchLock.Lock()
	defer r.scratchLock.Unlock()
	if f.database != "" {
		return f.database, nil
	}

	sideFiles := map[string]*file{}
	for _, suffix := range []string{"-wal", "-journal"} {
		if info, err := os.Stat(f.path + suffix); err == nil && info.Mode().IsRegular() && info.Size() > 0 {
			sideFiles[suffix] = &file{path: f.path + suffix, bytes: info.Size()}
		}
	}
	if !f.compressed && len(sideFiles) == 0 {
		return f.path, nil
	}

	path, err := r.scratchPath()
	if err == nil {
		err = f.copyTo(ctx, path)
	}
	for suffix, side := range sideFiles {
		if err == nil {
			err = side.copyTo(ctx, path+suffix)
		}
	}
	if err == nil && len(sideFiles) > 0 {
		err = db3.Recover(ctx, path)
	}
	if err != nil {
		return "", fmt.Errorf("making a temporary copy: %w", err)
	}
	f.database = path
	return path, nil
}

func (r *Recording) scratchPath() (_ string, err error) {
	if r.scratch == nil {
		if r.scratch, err = staging.NewScratch(os.TempDir(), "sensor-selector-scratch-"); err != nil {
			return "", err
		}
	}
	folder, err := os.MkdirTemp(r.scratch.Path, "")
	return filepath.Join(folder, "copy.db3"), err
}

func (f *file) copyTo(ctx context.Context, path string) error {
	target, err := os.Create(path)
	if err != nil {
		return err
	}
	err = f.read(ctx, func(content io.Reader) error {
		_, err := io.Copy(target, content)
		return err
	})
	if f.cut = errors.Is(err, io.ErrUnexpectedEOF); f.cut {
		err = nil
	}
	return errors.Join(err, target.Close())
}
