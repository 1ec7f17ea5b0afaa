package dataflash

import (
	"encoding/binary"
	"fmt"
	"maps"
	"math"
	"strconv"
	"time"

	"github.com/sensorselector/sensor-selector/internal/autopilot/ardupilot"
	"github.com/sensorselector/sensor-selector/internal/recording/scan"
)

const (
	maxParameters = 1 << 14     // A vehicle has one or two thousand. Those beyond are not read.
	maxLoanAge    = time.Second // A record that is older says nothing about this one.
)

// A log turns records into the messages of topics. Each message stands on its own: it has the record's fields,
// and then what it borrows from other records.
type log struct {
	visitor    scan.Visitor
	streams    map[string]*stream // By topic.
	parameters map[string]float64

	waiting *stream // Its last record is not yet delivered, because the next may lend to it.
	message []byte

	dropped int // Records, by the logger's own count.

	disarmed time.Duration // When, or zero while that is not known to be so.
}

type stream struct {
	format *format
	loans  []ardupilot.Loan
	handle scan.Handler

	last     []byte
	lastTime time.Duration
}

func newLog(visitor scan.Visitor) *log {
	return &log{visitor: visitor, streams: map[string]*stream{}, parameters: map[string]float64{}}
}

func (l *log) add(f *format, data []byte) error {
	if f.name == "PARM" {
		l.noteParameter(f.fields, data)
	}
	logTime, isTimed := f.timeOf(data)
	if !isTimed {
		return nil
	}
	s, err := l.streamOf(f, data)
	if err != nil {
		return err
	}

	// A fix is followed at once by its accuracy, at most with that type's units in between.
	if l.waiting == s {
		err = l.release()
	}
	if f.name == "DSF" && s.last != nil {
		l.noteDropped(s, logTime, data)
	}
	if f.name == "EV" {
		l.noteEvent(f.fields.Number("Id")(data), logTime)
	}
	s.last, s.lastTime = append(s.last[:0], data...), logTime
	if err == nil && f.name != "FMTU" {
		err = l.release()
	}

	if err == nil && len(s.loans) > 0 && s.loans[0].Topic != "" {
		l.waiting = s
	} else if err == nil {
		err = l.deliver(s)
	}
	return err
}

// streamOf tells the visitor of a topic with its first record, because a log defines many types that it never uses.
func (l *log) streamOf(f *format, data []byte) (*stream, error) {
	var instance byte
	if f.instanceAt >= 0 {
		instance = data[f.instanceAt]
	}
	if s := f.streams[instance]; s != nil {
		return s, nil
	}

	name := ardupilot.TopicOf(f.name)
	if f.instanceAt >= 0 {
		name = f.name + "/" + strconv.Itoa(int(instance))
	}
	s, fields := &stream{format: f, loans: ardupilot.Loans(name)}, f.fields
	if len(s.loans) > 0 {
		fields = maps.Clone(fields)
	}
	for i, loan := range s.loans {
		if _, hasItsOwn := fields[loan.Name]; !hasItsOwn {
			fields[loan.Name] = scan.Field{Type: "d", Offset: len(data) + 8*i, Count: 1}
		}
	}

	subscription, err := l.visitor.Subscribe(
		scan.Topic{Name: name, Type: f.name, Encoding: scan.DataFlash, Definition: fields})
	s.handle, f.streams[instance], l.streams[name] = subscription.Handle, s, s
	return s, err
}

func (l *log) release() error {
	s := l.waiting
	if l.waiting = nil; s == nil {
		return nil
	}
	return l.deliver(s)
}

func (l *log) deliver(s *stream) error {
	if s.handle == nil {
		return nil
	}
	l.message = append(l.message[:0], s.last...)
	for _, loan := range s.loans {
		l.message = binary.LittleEndian.AppendUint64(l.message, math.Float64bits(l.borrow(loan, s.lastTime)))
	}
	return s.handle(s.lastTime, l.message)
}

func (l *log) borrow(loan ardupilot.Loan, now time.Duration) float64 {
	if loan.Topic == "" {
		if value, known := l.parameters[loan.Name]; known {
			return value
		}
	} else if lender := l.streams[loan.Topic]; lender != nil && (now-lender.lastTime).Abs() <= maxLoanAge {
		return lender.format.fields.Number(loan.Name)(lender.last)
	}
	return math.NaN()
}

func (l *log) noteParameter(fields ardupilot.Fields, data []byte) {
	field := fields["Name"]
	name, value := text(data[field.Offset:][:ardupilot.FieldBytes(field.Type)]), fields.Number("Value")(data)
	if _, known := l.parameters[name]; known || len(l.parameters) < maxParameters {
		l.parameters[name] = value
	}
	if ardupilot.IsSensorParameter(name) {
		l.visitor.Metadata(scan.ParameterMetadata, map[string]string{"name": name, "value": fmt.Sprint(value)})
	}
}

// noteDropped reads the logger's statistics. They come every second, and count the records that found its buffer full.
func (l *log) noteDropped(statistics *stream, now time.Duration, data []byte) {
	count, since := statistics.format.fields.Number("Dp"), statistics.lastTime
	if more := count(data) - count(statistics.last); more > 0 && more <= math.MaxUint32 && now > since {
		l.dropped += int(more)
		l.tellStretch(scan.DropoutMetadata, since, now)
	}
}

// noteEvent finds the stretches between two flights, in which ArduPilot logs nothing unless LOG_DISARMED is set.
func (l *log) noteEvent(id float64, now time.Duration) {
	const armed, disarmed = 10, 11
	switch {
	case id == disarmed:
		l.disarmed = now
	case id == armed && l.disarmed > 0:
		l.tellStretch(scan.DisarmedMetadata, l.disarmed, now)
		l.disarmed = 0
	}
}

func (l *log) tellStretch(name string, from, until time.Duration) {
	l.visitor.Metadata(name, map[string]string{
		"start_us": fmt.Sprint(from.Microseconds()), "length_ms": fmt.Sprint((until - from).Milliseconds()),
	})
}

func (l *log) finish() error {
	if l.dropped > 0 {
		l.visitor.Warn(fmt.Sprintf("the logger dropped %d records", l.dropped))
	}
	return l.release()
}
