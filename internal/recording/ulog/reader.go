// Package ulog reads PX4 flight logs as a stream, following the ULog page of the PX4 user guide,
// and translates their sensor topics to ROS messages.
package ulog

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/sensorselector/sensor-selector/internal/autopilot/px4"
	"github.com/sensorselector/sensor-selector/internal/recording/scan"
)

// Magic starts every ULog file.
const Magic = "ULog\x01\x12\x35"

// HeaderMetadata is the name of the metadata whose start_us is the time at which logging began.
const HeaderMetadata = "ulog_header"

const (
	fileHeaderBytes = 16
	prefixBytes     = 3 // Size and type.
	idBytes         = 2
	syncMessage     = "\x08\x00S\x2f\x73\x13\x20\x25\x0c\xbb\x12"
)

var le = binary.LittleEndian

// Scan reads a log from start to end, appended sections included. Topics are named "name/instance".
// A log has no clock of its own, so each message's log time is its timestamp field. Damaged
// stretches are stepped over with a warning.
func Scan(from io.Reader, visitor scan.Visitor) error {
	r := reader{in: scan.NewInput(from), visitor: visitor, formats: newFormats(), streams: map[uint16]*stream{}}
	header, err := r.in.Next(fileHeaderBytes)
	if err != nil {
		return err
	}
	if string(header[:len(Magic)]) != Magic {
		return errors.New("not a ULog file")
	}
	visitor.Metadata(HeaderMetadata, map[string]string{"start_us": strconv.FormatUint(le.Uint64(header[8:]), 10)})

	for err == nil && !r.in.AtEnd() {
		err = r.readMessage()
	}

	if r.damagedBytes > 0 {
		visitor.Warn(fmt.Sprintf("stepped over %d damaged bytes", r.damagedBytes))
	}
	if r.dropouts > 0 {
		visitor.Warn(fmt.Sprintf("the logger dropped data for %v in all (dropouts: %d)", r.droppedTime, r.dropouts))
	}
	return err
}

type reader struct {
	in       *scan.Input
	visitor  scan.Visitor
	formats  *formats
	streams  map[uint16]*stream
	appended []int64 // Offsets at which data was appended, maybe in the middle of a message.

	damagedBytes, dropouts int
	droppedTime            time.Duration

	recent   [5]uint64 // The timestamps of the last messages.
	messages int
}

// stream is one instance of a topic. The visitor hears of it with its first message, because
// a logger announces many topics that the vehicle never publishes.
type stream struct {
	topic        scan.Topic
	layout       *layout
	timestamp    scan.Field
	subscribed   bool
	subscription scan.Subscription
}

func (r *reader) readMessage() error {
	prefix, _ := r.in.Peek(prefixBytes + idBytes) // An error comes up again in Next.
	if len(prefix) < prefixBytes {
		_, err := r.in.Next(prefixBytes)
		return err
	}
	size, kind := int(le.Uint16(prefix)), prefix[2]

	if len(r.appended) > 0 && r.in.Offset+int64(prefixBytes+size) > r.appended[0] {
		unfinished := max(r.appended[0]-r.in.Offset, 0)
		r.appended = r.appended[1:]
		return r.in.Skip(uint64(unfinished))
	}
	if !r.plausible(prefix) {
		return r.resynchronize()
	}

	message, err := r.in.Next(prefixBytes + size)
	if err != nil {
		return err
	}
	return r.dispatch(kind, message[prefixBytes:])
}

// plausible tells the start of a message from damage. Unknown types pass, as the format asks.
func (r *reader) plausible(prefix []byte) bool {
	size, kind := int(le.Uint16(prefix)), prefix[2]
	if kind != 'D' || len(prefix) < prefixBytes+idBytes {
		return size > 0 && kind >= 'A' && kind <= 'Z'
	}
	stream := r.streams[le.Uint16(prefix[prefixBytes:])]
	return stream != nil && size-idBytes >= stream.layout.loggedBytes && size-idBytes <= stream.layout.bytes
}

// resynchronize moves on to the next thing that is surely a message.
func (r *reader) resynchronize() error {
	for !r.in.AtEnd() {
		if err := r.in.Skip(1); err != nil {
			return err
		}
		if r.damagedBytes++; r.atKnownMessage() {
			return nil
		}
	}
	return r.in.Cut()
}

// atKnownMessage recognizes a sync message, data of a known topic and size, and a new topic of a known type.
func (r *reader) atKnownMessage() bool {
	const nameStart, maxNameBytes = prefixBytes + 1 + idBytes, 100
	next, _ := r.in.Peek(nameStart + maxNameBytes)
	if len(next) < len(syncMessage) {
		return false
	}

	switch end := prefixBytes + int(le.Uint16(next)); next[2] {
	case 'D':
		return r.plausible(next)
	case 'A':
		return end > nameStart && end <= len(next) && r.formats.texts[string(next[nameStart:end])] != ""
	default:
		return string(next[:len(syncMessage)]) == syncMessage
	}
}

func (r *reader) dispatch(kind byte, content []byte) error {
	switch {
	case kind == 'D' && len(content) >= idBytes:
		return r.readData(r.streams[le.Uint16(content)], content[idBytes:])
	case kind == 'B' && r.in.Offset == int64(fileHeaderBytes+prefixBytes+len(content)):
		return r.readFlags(content)
	case kind == 'F':
		return r.formats.define(string(content))
	case kind == 'A' && len(content) > 1+idBytes:
		r.addStream(le.Uint16(content[1:]), string(content[1+idBytes:]), content[0])
	case kind == 'P' && len(content) > 1:
		r.readParameter(content)
	case kind == 'O' && len(content) >= 2:
		r.addDropout(le.Uint16(content))
	}
	return nil
}

// readParameter takes the length of a key such as "float NAME", the key, and four bytes of value.
func (r *reader) readParameter(content []byte) {
	keyEnd := 1 + int(content[0])
	if len(content) != keyEnd+4 {
		return
	}
	typeName, name, _ := strings.Cut(string(content[1:keyEnd]), " ")
	if !px4.IsSensorParameter(name) {
		return
	}

	bits := le.Uint32(content[keyEnd:])
	value := fmt.Sprint(int32(bits))
	if typeName == "float" {
		value = fmt.Sprint(math.Float32frombits(bits))
	}
	r.visitor.Metadata(scan.ParameterMetadata, map[string]string{"name": name, "value": value})
}

// addDropout dates a record that has no time by the median of the messages before it, any of which may be stale.
func (r *reader) addDropout(milliseconds uint16) {
	r.dropouts++
	r.droppedTime += time.Duration(milliseconds) * time.Millisecond

	if recent := slices.Sorted(slices.Values(r.recent[:min(r.messages, len(r.recent))])); len(recent) > 0 {
		r.visitor.Metadata(scan.DropoutMetadata, map[string]string{
			"start_us": strconv.FormatUint(recent[len(recent)/2], 10), "length_ms": strconv.Itoa(int(milliseconds)),
		})
	}
}

func (r *reader) readFlags(content []byte) error {
	const dataAppended = 1
	if len(content) < 40 {
		return errors.New("the flag message is too short")
	}

	incompatible := le.Uint64(content[8:])
	if incompatible&^dataAppended != 0 {
		return fmt.Errorf("the log uses a newer ULog feature (incompatibility flags %#x)", incompatible)
	}
	for at := 16; at < 40 && incompatible != 0; at += 8 {
		if offset := int64(le.Uint64(content[at:])); offset > 0 {
			r.appended = append(r.appended, offset)
		}
	}
	slices.Sort(r.appended)
	return nil
}

func (r *reader) addStream(id uint16, name string, instance uint8) {
	layout, err := r.formats.layoutOf(name, 0)
	if err == nil && layout.fields["timestamp"].Type != "uint64_t" {
		err = errors.New("it has no 64-bit timestamp")
	}
	if err != nil {
		r.visitor.Warn(fmt.Sprintf("the topic %.100q cannot be read: %v", name, err))
		return
	}

	topic := scan.Topic{
		Name: fmt.Sprintf("%s/%d", name, instance), Type: name, Encoding: scan.ULog, Definition: layout.fields,
	}
	r.streams[id] = &stream{topic: topic, layout: layout, timestamp: layout.fields["timestamp"]}
}

func (r *reader) readData(stream *stream, data []byte) (err error) {
	if !stream.subscribed {
		stream.subscribed = true
		if stream.subscription, err = r.visitor.Subscribe(stream.topic); err != nil {
			return err
		}
	}
	microseconds := min(le.Uint64(data[stream.timestamp.Offset:]), math.MaxInt64/1000)
	r.recent[r.messages%len(r.recent)] = microseconds
	r.messages++
	if stream.subscription.Handle == nil {
		return nil
	}
	return stream.subscription.Handle(time.Duration(microseconds)*time.Microsecond, data)
}
