package mcap

import (
	"io"
	"os"
)

// summary gathers the records that are repeated or indexed at the end of the file.
type summary struct {
	schemas, channels, metadataIndexes encoder
	chunkIndexes                       spool

	chunkCount, metadataCount uint32
	times                     timeRange
}

func (s *summary) addChunk(index encoder) {
	s.chunkCount++
	s.chunkIndexes.add(encoder{}.record(opChunkIndex, index))
}

func (w *Writer) writeSummary() {
	summaryStart := w.out.offset
	w.out.crc = 0

	var offsets encoder
	groupStart := summaryStart
	endGroup := func(op byte, records []byte) {
		w.out.put(records)
		if length := w.out.offset - groupStart; length > 0 {
			offsets = offsets.record(opSummaryOffset, encoder{op}.u64(groupStart).u64(length))
		}
		groupStart = w.out.offset
	}

	endGroup(opSchema, w.summary.schemas)
	endGroup(opChannel, w.summary.channels)
	endGroup(opStatistics, encoder{}.record(opStatistics, w.statistics()))
	endGroup(opMetadataIndex, w.summary.metadataIndexes)
	if err := w.summary.chunkIndexes.copySpilled(&w.out); err != nil {
		w.out.err = err
	}
	endGroup(opChunkIndex, w.summary.chunkIndexes.recent)

	// The summary's checksum runs through the footer, up to the checksum field itself.
	w.out.put(offsets.prefix(opFooter, 8+8+4).u64(summaryStart).u64(groupStart))
	w.out.put(append(encoder{}.u32(w.out.crc), Magic...))
}

func (w *Writer) statistics() encoder {
	var total uint64
	var perChannel encoder
	for i, channel := range w.channels {
		total += channel.count
		perChannel = perChannel.u16(uint16(i + 1)).u64(channel.count)
	}

	const attachments = 0
	s := &w.summary
	return encoder{}.u64(total).u16(uint16(len(w.schemaIDs))).u32(uint32(len(w.channels))).u32(attachments).
		u32(s.metadataCount).u32(s.chunkCount).u64(s.times.first).u64(s.times.last).sized(perChannel)
}

// spoolBytes is how much of a spool stays in memory.
const spoolBytes = 128 << 10

// spool collects bytes, and moves them to a nameless temporary file as they pile up. A flight
// recorder makes a chunk index every second, and its memory must not grow with the flight.
// Where the temporary file cannot be written, the bytes stay in memory.
type spool struct {
	recent  []byte
	file    *os.File
	spilled int64
	failed  bool
}

func (s *spool) add(data []byte) {
	s.recent = append(s.recent, data...)
	if len(s.recent) >= spoolBytes && !s.failed {
		s.failed = s.spill() != nil
	}
}

func (s *spool) spill() (err error) {
	if s.file == nil {
		if s.file, err = os.CreateTemp("", "sensor-selector-index-"); err != nil {
			return err
		}
		if err = os.Remove(s.file.Name()); err != nil {
			return err
		}
	}

	if _, err = s.file.Write(s.recent); err != nil {
		return err
	}
	s.spilled += int64(len(s.recent))
	s.recent = s.recent[:0]
	return nil
}

func (s *spool) copySpilled(to io.Writer) error {
	if s.spilled == 0 {
		return nil
	}
	_, err := io.Copy(to, io.NewSectionReader(s.file, 0, s.spilled))
	return err
}

func (s *spool) discard() {
	if s.file != nil {
		_ = s.file.Close() // It has no name, and nothing in it is needed any more.
	}
	*s = spool{}
}
