package recording_test

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/sensorselector/sensor-selector/internal/dataflashtest"
	"github.com/sensorselector/sensor-selector/internal/recording/mcap"
	"github.com/sensorselector/sensor-selector/internal/recording/scan"
)

const sampleSize = 400

func samples(t *testing.T) map[string][]byte {
	return map[string][]byte{
		"mcap":             mcapSample(sampleSize, false),
		"mcap zstd chunks": mcapSample(sampleSize, true),
		"bag":              bagSample(sampleSize, "none"),
		"bag lz4":          bagSample(sampleSize, "lz4"),
		"ulog":             ulogSample(sampleSize),
		"db3":              databaseSample(t, 0, sampleSize, slices.Clone),
		"db3 zstd message": databaseSample(t, 0, sampleSize, zstdOf),
	}
}

func TestEveryFormatIsToldByItsMagicBytes(t *testing.T) {
	all := samples(t)
	all["mcap lz4 chunks"] = mcapLZ4Sample(sampleSize)
	for name, data := range all {
		for suffix, stored := range map[string][]byte{"/plain": data, "/zstd": zstdOf(data)} {
			t.Run(name+suffix, func(t *testing.T) {
				got := must(readBytes(t, stored))
				got.wantPrefix(t, sampleSize, sampleSize)
				if len(got.warnings) > 0 {
					t.Errorf("warnings: %q", got.warnings)
				}
			})
		}
	}
}

func TestACutFileGivesEverythingBeforeTheCut(t *testing.T) {
	for name, data := range samples(t) {
		for _, percent := range []int{15, 43, 71} {
			t.Run(fmt.Sprint(name, percent), func(t *testing.T) {
				cut := data[:len(data)*percent/100]
				// The payloads do not compress, so the last whole one can be seen in the file.
				whole := 0
				for bytes.Contains(cut, payload(whole)[32:]) || bytes.Contains(cut, payload(whole + 1)[32:]) {
					whole++
				}

				// What may be lost is one compressed block, or one page.
				lost := map[string]int{"mcap zstd chunks": 20, "bag lz4": 20, "db3": 7, "db3 zstd message": 7}[name]
				got := must(readBytes(t, cut))
				got.wantPrefix(t, max(whole-lost, 1), whole+1)
				got.wantWarning(t, "flight #1?.dat: cut short")
			})
		}
	}
}

func TestZerosAfterAPowerLossAreACut(t *testing.T) {
	for name, data := range samples(t) {
		t.Run(name, func(t *testing.T) {
			clear(data[len(data)/2&^511:])
			got := must(readBytes(t, data))

			// Without a checksum, the message in which the zeros begin may look whole.
			got.messages = got.messages[:len(got.messages)-1]
			got.wantPrefix(t, sampleSize/3, sampleSize*2/3)
			got.wantWarning(t, "cut short")
		})
	}
}

func TestACutZstdFileGivesItsWholeBlocks(t *testing.T) {
	for name, data := range map[string][]byte{
		"mcap": mcapSample(6000, false), "db3": databaseSample(t, 0, 4000, slices.Clone),
	} {
		t.Run(name, func(t *testing.T) {
			packed := zstdOf(data)
			got := must(readBytes(t, packed[:len(packed)*3/4]))
			got.wantPrefix(t, 1500, 5000)
			got.wantWarning(t, "cut short")
		})
	}
}

func TestAKilledROS1RecorderLeavesAChunkWithoutSizes(t *testing.T) {
	for compression, stored := range map[string][]byte{"none": bagMessages(0, 30), "lz4": lz4Of(bagMessages(0, 30))} {
		open := bagRecord(nil, "op=\x05", "compression="+compression, "size=\x00\x00\x00\x00")
		got := must(readBytes(t, slices.Concat(bagStart(0), open, stored)))
		got.wantPrefix(t, 30, 30)
		got.wantWarning(t, "cut short")
	}
}

func TestDataFlashIsToldByItsMagicBytesAndItsTextFormIsExplained(t *testing.T) {
	log := dataflashtest.Flight(time.Second).Bytes
	for _, stored := range [][]byte{log, zstdOf(log)} {
		if got := must(readBytes(t, stored)); len(got.messages) != 124 || len(got.warnings) > 0 {
			t.Errorf("got %d messages and the warnings %q", len(got.messages), got.warnings)
		}
	}
	must(readBytes(t, log[:len(log)-5])).wantWarning(t, "cut short")

	_, err := readBytes(t, []byte("FMT, 128, 89, FMT, BBnNZ, Type,Length,Name,Format,Columns\r\n"))
	if !strings.Contains(fmt.Sprint(err), "give the .bin file") {
		t.Errorf("a log as text gave %v", err)
	}

	late := must(readBytes(t, slices.Concat(bytes.Repeat([]byte{0x5a}, 64), log)))
	if late.wantWarning(t, "stepped over 64"); len(late.messages) != 124 {
		t.Errorf("behind 64 other bytes, got %d messages", len(late.messages))
	}

	// A heartbeat of MAVLink 2, received in November 2023.
	_, err = readBytes(t, []byte("\x00\x06\x0a\x24\x18\x1e\x40\x00\xfd\x09\x00\x00\x00\x01\x01\x00\x00\x00"))
	if !strings.Contains(fmt.Sprint(err), "telemetry log (.tlog)") {
		t.Errorf("a telemetry log gave %v", err)
	}
}

func TestULogGoesOnAfterDamageAndAtAppendedData(t *testing.T) {
	damaged := must(readBytes(t, slices.Concat(ulogSample(10), bytes.Repeat([]byte{0xff}, 77), ulogData(10, 20))))
	damaged.wantPrefix(t, 20, 20)
	damaged.wantWarning(t, "77 damaged bytes")

	start := ulogStart(0, 0)
	subscription := bytes.LastIndex(start, ulogMessage('A', "\x00\x07\x00data"))
	must(readBytes(t, slices.Insert(ulogSample(10), subscription, 0xff, 0xff, 0xff))).wantPrefix(t, 10, 10)

	before := ulogData(0, 11)[:10*77+30] // It ends inside a message.
	appended := must(readBytes(t, slices.Concat(ulogStart(1, len(ulogStart(0, 0))+len(before)), before, ulogData(10, 20))))
	appended.wantPrefix(t, 20, 20)
}

func TestAULogTypeThatContainsItselfCostsOnlyItsTopic(t *testing.T) {
	got := must(readBytes(t, slices.Concat(ulogSample(5),
		ulogMessage('F', "loop:uint64_t timestamp;loop inner;"), ulogMessage('A', "\x00\x08\x00loop"), ulogData(5, 10))))
	got.wantPrefix(t, 10, 10)
	got.wantWarning(t, `"loop" cannot be read`)
}

func flipped(data []byte, at int) []byte {
	data = slices.Clone(data)
	data[at] ^= 1
	return data
}

func TestBadFilesAreRefusedWithTheirNameAndTheCause(t *testing.T) {
	plain := mcapSample(40, false)
	bomb := zstdOf(make([]byte, 8<<20))
	otherDatabase := filepath.Join(t.TempDir(), "other.db")
	must(newDatabase(t, otherDatabase, "MEMORY").Exec("DROP TABLE messages; CREATE VIEW messages AS SELECT 1"))

	// A zstd frame of 4,000 blocks, each of which says "128 KiB of zeros" in four bytes.
	zeros := append([]byte(scan.ZstdMagic+"\x00\x38"), bytes.Repeat([]byte{0x02, 0x00, 0x10, 0x00}, 4000)...)
	endless := append(zstdOf(append([]byte(mcap.Magic+"\x80"), u64(1<<50)...)), zeros...)

	cases := map[string][]byte{
		"the file is empty":                {},
		"not a recording":                  []byte("time,latitude,longitude\n"),
		"bad checksum in a chunk":          flipped(plain, bytes.Index(plain, payload(25))+9),
		"bad checksum in the data section": flipped(plain, bytes.Index(plain, []byte("sensor-selector"))),
		"bad checksum in the summary":      flipped(plain, bytes.LastIndex(plain, []byte("/data"))),
		"a record claims":                  append([]byte(mcap.Magic+"\x06"), u64(1<<60)...),
		"a chunk claims":                   mcapOfChunk("zstd", scan.MaxRecordBytes+1, bomb),
		"expands beyond 1000 bytes":        mcapOfChunk("zstd", 1000, bomb),
		`unknown compression "brotli"`:     mcapOfChunk("brotli", 10, []byte("0123456789")),
		"over the limit of 256 MiB":        append(bagStart(1), 0xff, 0xff, 0xff, 0xff),
		"damaged lz4 data":                 flipped(bagSample(40, "lz4"), 1000),
		"only format 2.0":                  []byte("#ROSBAG V1.2\n........"),
		"newer ULog feature":               ulogStart(2, 0),
		"times its size":                   endless,
		"not one of rosbag2":               must(os.ReadFile(otherDatabase)),
	}
	for cause, data := range cases {
		_, err := readBytes(t, data)
		if err == nil || !strings.Contains(err.Error(), cause) || !strings.Contains(err.Error(), "flight #1?.dat") {
			t.Errorf("want the file's name and %q, got %v", cause, err)
		}
	}
}

func listing(folder string) (entries []string) {
	for _, entry := range must(os.ReadDir(folder)) {
		info := must(entry.Info())
		entries = append(entries, fmt.Sprint(info.Name(), info.Size(), info.ModTime()))
	}
	return entries
}

func TestNothingIsWrittenBesideADatabaseAndNothingIsLeftBehind(t *testing.T) {
	live := filepath.Join(t.TempDir(), "live.db3")
	db := newDatabase(t, live, "WAL")
	insertMessages(db, 0, 20, slices.Clone)
	must(db.Exec("PRAGMA wal_checkpoint(TRUNCATE)"))
	closed := must(os.ReadFile(live))
	insertMessages(db, 20, 30, slices.Clone)

	folders := map[string]int{
		writeFolder(t, map[string][]byte{"a.db3": closed}):                                                20,
		writeFolder(t, map[string][]byte{"a.db3.zstd": zstdOf(closed)}):                                   20,
		writeFolder(t, map[string][]byte{"a.db3": closed, "a.db3-wal": must(os.ReadFile(live + "-wal"))}): 30,
	}
	scratch := t.TempDir()
	t.Setenv("TMPDIR", scratch)

	for folder, count := range folders {
		before := listing(folder)
		must(read(t.Context(), folder)).wantPrefix(t, count, count)
		if after := listing(folder); !slices.Equal(before, after) || len(listing(scratch)) > 0 {
			t.Errorf("the folder went from %q to %q, and left %q", before, after, listing(scratch))
		}
	}
}

func TestSplitFilesAreReadInOrderWhateverTheMetadata(t *testing.T) {
	const listed = "rosbag2_bagfile_information:\r\n  version: 9\r\n  storage_identifier: \"\"\r\n" +
		"  relative_file_paths: [old/b_2.db3, old/b_10.db3, b_11.db3, b_12.db3]\r\n" +
		"  topics_with_message_count:\r\n    - topic_metadata: {name: /data, offered_qos_profiles: [{depth: 1}]}\r\n"
	first := databaseSample(t, 0, 5, slices.Clone)

	for metadata, warning := range map[string]string{
		"":                "b_11.db3: the file is empty",
		"\ufeff" + listed: "b_12.db3 is listed in metadata.yaml, but missing",
		listed[:90]:       "metadata.yaml cannot be read",
	} {
		files := map[string][]byte{
			"b_2.db3": first, "b_2.db3.zstd": zstdOf(first), "b_10.db3": databaseSample(t, 5, 9, slices.Clone),
			"b_11.db3": nil, "notes.txt": []byte("windy"),
		}
		if metadata != "" {
			files["metadata.yaml"] = []byte(metadata)
		}
		got := must(read(t.Context(), writeFolder(t, files)))
		got.wantPrefix(t, 9, 9)
		got.wantWarning(t, warning)
	}
}

func TestAFileThatTheMetadataLeavesOutIsNamed(t *testing.T) {
	got := must(read(t.Context(), writeFolder(t, map[string][]byte{
		"a.mcap": mcapSample(3, false), "b.mcap": mcapSample(5, false),
		"metadata.yaml": []byte("rosbag2_bagfile_information: {relative_file_paths: [a.mcap]}"),
	})))
	got.wantPrefix(t, 3, 3)
	got.wantWarning(t, "b.mcap is not listed")
}

func TestAFolderOfSeparateFlightsIsRefused(t *testing.T) {
	_, err := read(t.Context(), writeFolder(t, map[string][]byte{"a.ulg": ulogSample(1), "b.ulg": ulogSample(1)}))
	if err == nil || !strings.Contains(err.Error(), "name one of them") {
		t.Errorf("got %v", err)
	}
}

func TestAnInterruptEndsTheScan(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	for name, data := range samples(t) {
		if _, err := read(ctx, writeFolder(t, map[string][]byte{"a": data})); !errors.Is(err, context.Canceled) {
			t.Errorf("%s: got %v", name, err)
		}
	}
}
