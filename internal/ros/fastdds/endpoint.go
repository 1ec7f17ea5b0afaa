//go:build cgo

package fastdds

// #include "shim.h"
import "C"

import (
	"errors"
	"fmt"
	"runtime/cgo"
	"slices"
	"sync"
	"time"
	"unsafe"

	"github.com/sensorselector/sensor-selector/internal/ros/dds"
)

const cdrHeaderBytes = 4

type endpoint struct {
	guid    dds.GUID
	receive func(dds.Sample) // Of a reader.

	mu      sync.Mutex
	matched []dds.GUID
}

func (e *endpoint) GUID() dds.GUID { return e.guid }

func (e *endpoint) Matched() []dds.GUID {
	e.mu.Lock()
	defer e.mu.Unlock()
	return slices.Clone(e.matched)
}

//export shimOnMatch
func shimOnMatch(owner C.uintptr_t, remote C.shim_guid, matched C.bool) {
	e := cgo.Handle(owner).Value().(*endpoint)
	e.mu.Lock()
	defer e.mu.Unlock()

	e.matched = slices.DeleteFunc(e.matched, func(guid dds.GUID) bool { return guid == guidOf(remote) })
	if matched {
		e.matched = append(e.matched, guidOf(remote))
	}
}

//export shimOnSamples
func shimOnSamples(start *C.uint8_t, size C.size_t) {
	var frame C.shim_frame
	frameBytes := unsafe.Slice((*byte)(unsafe.Pointer(&frame)), C.sizeof_shim_frame)

	for batch := unsafe.Slice((*byte)(start), size); len(batch) > 0; batch = batch[frame.size:] {
		batch = batch[copy(frameBytes, batch):] // In the batch it is not aligned.
		cgo.Handle(frame.owner).Value().(*endpoint).receive(dds.Sample{
			Data:    batch[:frame.size],
			Arrived: time.Unix(0, int64(frame.arrived_unix_ns)),
			ID:      dds.SampleID{GUID: guidOf(frame.id.guid), Sequence: int64(frame.id.sequence)},
			Related: dds.SampleID{GUID: guidOf(frame.related.guid), Sequence: int64(frame.related.sequence)},
		})
	}
}

type writer struct {
	endpoint
	participant *participant
	shim        *C.shim_writer
}

func (w *writer) Write(data []byte, related dds.SampleID) error {
	if len(data) < cdrHeaderBytes {
		return fmt.Errorf("%d bytes are too few for a sample", len(data))
	}

	id := C.shim_sample_id{guid: *(*C.shim_guid)(unsafe.Pointer(&related.GUID)), sequence: C.int64_t(related.Sequence)}
	var written C.bool
	if !w.participant.ifOpen(func() { written = C.shim_write(w.shim, (*C.uint8_t)(&data[0]), C.size_t(len(data)), id) }) {
		return dds.ErrClosed
	}
	if !written {
		return errors.New("the sample was refused by Fast DDS")
	}
	return nil
}

func (w *writer) WaitAcknowledged(timeout time.Duration) (acknowledged bool) {
	w.participant.ifOpen(func() { acknowledged = bool(C.shim_wait_acknowledged(w.shim, C.int64_t(timeout))) })
	return acknowledged
}

func guidOf(guid C.shim_guid) dds.GUID { return *(*dds.GUID)(unsafe.Pointer(&guid)) }
