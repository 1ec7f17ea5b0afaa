package recording_test

import (
	"bytes"
	"context"
	"database/sql"
	"encoding/binary"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/klauspost/compress/zstd"
	"github.com/pierrec/lz4/v4"

	"github.com/sensorselector/sensor-selector/internal/recording"
	"github.com/sensorselector/sensor-selector/internal/recording/mcap"
	"github.com/sensorselector/sensor-selector/internal/recording/scan"
)

// Each sample file holds some messages on one topic. Message i is logged at i+1 ms and ends in payload(i).

var le = binary.LittleEndian

func logTimeOf(i int) time.Duration { return time.Duration(i+1) * time.Millisecond }

// payload is 64 bytes that do not compress.
func payload(i int) []byte {
	data := make([]byte, 64)
	_, _ = rand.NewChaCha8([32]byte{byte(i), byte(i >> 8)}).Read(data[1:])
	return data
}

func must[T any](value T, err error) T {
	check(err)
	return value
}

func check(err error) {
	if err != nil {
		panic(err)
	}
}

func mcapSample(count int, compress bool) []byte {
	var file bytes.Buffer
	writer := mcap.NewWriter(&file, mcap.Options{Compress: compress})
	id := must(writer.AddChannel(mcap.Channel{Topic: "/data", Type: "test/msg/Data"}))
	for i := range count {
		check(writer.WriteMessage(id, logTimeOf(i), payload(i)))
		if i%20 == 19 {
			check(writer.Flush())
		}
	}
	check(writer.Close())
	return file.Bytes()
}

func mcapRecord(op byte, parts ...[]byte) []byte {
	content := slices.Concat(parts...)
	return append(le.AppendUint64([]byte{op}, uint64(len(content))), content...)
}

// mcapOfChunk has one chunk without a checksum, as other writers make them.
func mcapOfChunk(compression string, claimedSize int, stored []byte) []byte {
	chunk := mcapRecord(0x06, make([]byte, 16), u64(claimedSize), u32(0), block([]byte(compression)), u64(len(stored)),
		stored)
	return slices.Concat([]byte(mcap.Magic), chunk, mcapRecord(0x02, make([]byte, 20)), []byte(mcap.Magic))
}

func mcapLZ4Sample(count int) []byte {
	records := mcapRecord(0x04, []byte{1, 0, 0, 0}, block([]byte("/data")), block([]byte("cdr")), u32(0))
	for i := range count {
		records = append(records, mcapRecord(0x05, []byte{1, 0}, u32(0), u64(int(logTimeOf(i))), u64(0), payload(i))...)
	}
	return mcapOfChunk("lz4", len(records), lz4Of(records))
}

func u32(value int) []byte     { return le.AppendUint32(nil, uint32(value)) }
func u64(value int) []byte     { return le.AppendUint64(nil, uint64(value)) }
func block(data []byte) []byte { return append(u32(len(data)), data...) }

func lz4Of(data []byte) []byte {
	var packed bytes.Buffer
	writer := lz4.NewWriter(&packed)
	check(writer.Apply(lz4.BlockSizeOption(lz4.Block64Kb)))
	must(writer.Write(data))
	check(writer.Close())
	return packed.Bytes()
}

var zstdEncoder = must(zstd.NewWriter(nil, zstd.WithEncoderLevel(zstd.SpeedFastest)))

func zstdOf(data []byte) []byte { return zstdEncoder.EncodeAll(data, nil) }

func bagFields(fields ...string) (data []byte) {
	for _, field := range fields {
		data = append(data, block([]byte(field))...)
	}
	return data
}

func bagRecord(data []byte, fields ...string) []byte {
	return append(block(bagFields(fields...)), block(data)...)
}

func bagMessages(from, to int) (records []byte) {
	if from == 0 {
		records = bagRecord(bagFields("type=test/Data"), "op=\x07", "conn=\x00\x00\x00\x00", "topic=/data")
	}
	for i := from; i < to; i++ {
		stamp := append(u32(int(logTimeOf(i)/time.Second)), u32(int(logTimeOf(i)%time.Second))...)
		records = append(records, bagRecord(payload(i), "op=\x02", "conn=\x00\x00\x00\x00", "time="+string(stamp))...)
	}
	return records
}

func bagStart(indexOffset int) []byte {
	return append([]byte("#ROSBAG V2.0\n"), bagRecord(nil, "op=\x03", "index_pos="+string(u64(indexOffset)))...)
}

func bagSample(count int, compression string) []byte {
	var chunks []byte
	for from := 0; from < count; from += 20 {
		records := bagMessages(from, min(from+20, count))
		stored := records
		if compression == "lz4" {
			stored = lz4Of(records)
		}
		chunks = append(chunks, bagRecord(stored, "op=\x05", "compression="+compression,
			"size="+string(u32(len(records))))...)
	}
	return append(bagStart(len(bagStart(0))+len(chunks)), chunks...)
}

func ulogMessage(kind byte, content string) []byte {
	return append(append(le.AppendUint16(nil, uint16(len(content))), kind), content...)
}

func ulogStart(incompatibleFlags, appendedOffset int) []byte {
	return slices.Concat([]byte("ULog\x01\x12\x35\x01"), u64(0),
		ulogMessage('B', string(slices.Concat(u64(0), u64(incompatibleFlags), u64(appendedOffset), u64(0), u64(0)))),
		ulogMessage('F', "data:uint64_t timestamp;half[2] halves;uint8_t[3] _padding0;"),
		ulogMessage('F', "half:uint8_t[30] bytes;uint8_t[2] _padding0;"), ulogMessage('A', "\x00\x07\x00data"))
}

func ulogData(from, to int) (messages []byte) {
	for i := from; i < to; i++ {
		content := slices.Concat([]byte{7, 0}, u64(int(logTimeOf(i).Microseconds())), payload(i))
		messages = append(messages, ulogMessage('D', string(content))...)
	}
	return messages
}

func ulogSample(count int) []byte { return append(ulogStart(0, 0), ulogData(0, count)...) }

// newDatabase has small pages, so that a few messages make a tree of several levels.
func newDatabase(tb testing.TB, path, journalMode string) *sql.DB {
	db := must(sql.Open("sqlite", path))
	tb.Cleanup(func() { check(db.Close()) })
	db.SetMaxOpenConns(1)
	must(db.Exec(`PRAGMA page_size=512; PRAGMA synchronous=OFF; PRAGMA journal_mode=` + journalMode + `;
		CREATE TABLE topics(id INTEGER PRIMARY KEY, name TEXT, type TEXT, serialization_format TEXT);
		CREATE TABLE messages(id INTEGER PRIMARY KEY, topic_id INTEGER, timestamp INTEGER, data BLOB);
		CREATE INDEX timestamp_idx ON messages (timestamp ASC);
		INSERT INTO topics VALUES (1, '/data', 'test/msg/Data', 'cdr')`))
	return db
}

func insertMessages(db *sql.DB, from, to int, pack func([]byte) []byte) {
	transaction := must(db.Begin())
	for i := from; i < to; i++ {
		data := payload(i)
		if i == 10 {
			data = append(make([]byte, 1500), data...) // It needs overflow pages.
		}
		must(transaction.Exec("INSERT INTO messages VALUES (NULL, 1, ?, ?)", int64(logTimeOf(i)), pack(data)))
	}
	check(transaction.Commit())
}

func databaseSample(tb testing.TB, from, to int, pack func([]byte) []byte) []byte {
	path := filepath.Join(tb.TempDir(), "sample.db3")
	insertMessages(newDatabase(tb, path, "MEMORY"), from, to, pack)
	return must(os.ReadFile(path))
}

// content is a visitor that keeps everything.
type content struct {
	times    []time.Duration
	messages [][]byte
	warnings []string
}

func (c *content) Subscribe(scan.Topic) (scan.Subscription, error) {
	return scan.Subscription{Handle: func(logTime time.Duration, data []byte) error {
		c.times, c.messages = append(c.times, logTime), append(c.messages, slices.Clone(data))
		return nil
	}}, nil
}

func (c *content) Metadata(string, map[string]string) {}
func (c *content) Warn(text string)                   { c.warnings = append(c.warnings, text) }

// wantPrefix checks that the messages are the sample's first ones, whole and in order, and how many they are.
func (c *content) wantPrefix(t *testing.T, least, most int) {
	t.Helper()
	if len(c.messages) < least || len(c.messages) > most {
		t.Fatalf("got %d messages, want %d to %d", len(c.messages), least, most)
	}
	for i, message := range c.messages {
		if c.times[i] != logTimeOf(i) || !bytes.HasSuffix(message, payload(i)) {
			t.Fatalf("message %d is at %v and holds %x", i, c.times[i], message)
		}
	}
}

func (c *content) wantWarning(t *testing.T, part string) {
	t.Helper()
	if !strings.Contains(fmt.Sprint(c.warnings), part) {
		t.Errorf("warnings %q lack %q", c.warnings, part)
	}
}

func read(ctx context.Context, path string) (*content, error) {
	opened, err := recording.Open(path)
	if err != nil {
		return nil, err
	}
	defer func() { check(opened.Close()) }()

	result := &content{}
	return result, opened.Scan(ctx, result)
}

// writeFolder returns a new folder with these files.
func writeFolder(tb testing.TB, files map[string][]byte) string {
	folder := tb.TempDir()
	for name, data := range files {
		check(os.WriteFile(filepath.Join(folder, name), data, 0o600))
	}
	return folder
}

// readBytes reads a file whose name says nothing of its format.
func readBytes(t *testing.T, data []byte) (*content, error) {
	return read(t.Context(), filepath.Join(writeFolder(t, map[string][]byte{"flight #1?.dat": data}), "flight #1?.dat"))
}
