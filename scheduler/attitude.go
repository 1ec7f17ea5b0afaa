package scheduler

import (
	"cmp"
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/num/quat"
	"gonum.org/v1/gonum/spatial/r3"
)

const (
	// An attitude serves for readings this close to it.
	attitudeLifetime = 500 * time.Millisecond

	// No multirotor stays tilted beyond 70° for long. An IMU that says so is not mounted as configured.
	minUprightness = 0.34
	maxTiltedTime  = 3 * time.Second
)

var level = r3.Rotation{Real: 1}

// attitudeHistory holds the attitudes of the late window, so that a late reading gets the one of its own time.
type attitudeHistory struct {
	clock       sourceClock
	samples     []attitudeSample // In order of time.
	lastUpright time.Duration
	distrusted  bool
}

type attitudeSample struct {
	time     time.Duration
	rotation r3.Rotation
}

// ObserveAttitude takes in the rotation from the body (forward, left, up) to the local frame.
// It returns false if that is not a unit quaternion or has a wild stamp.
func (s *Scheduler) ObserveAttitude(stamp Stamp, attitude r3.Rotation) bool {
	h := &s.attitude
	taken, timely := s.place(&h.clock, stamp, "the attitude source")
	attitude, valid := normalized(attitude)
	if !timely || !valid {
		return false
	}

	if uprightness(attitude) > minUprightness || h.lastUpright == never {
		h.lastUpright = s.now
	}
	if distrusted := s.now-h.lastUpright > maxTiltedTime; distrusted != h.distrusted {
		h.distrusted = distrusted
		if distrusted {
			s.announce(Warning, NoSensor,
				"the attitude has the vehicle on its side or back; ignoring it. Check the IMU's mounting")
		} else {
			s.announce(Notice, NoSensor, "the attitude is upright again; using it")
		}
	}

	if last := len(h.samples) - 1; last < 0 || taken-h.samples[last].time >= minReadingSpacing {
		h.forgetBefore(s.now - s.config.LateWindow - attitudeLifetime)
		h.samples = append(h.samples, attitudeSample{taken, attitude})
	}
	return true
}

// forgetBefore works in batches, so that its cost for each sample is constant.
func (h *attitudeHistory) forgetBefore(t time.Duration) {
	if half := len(h.samples) / 2; half > 0 && h.samples[half].time < t {
		h.samples = slices.Delete(h.samples, 0, half)
	}
}

// attitudeAt returns the attitude at a time, or level and false if it is not known.
func (s *Scheduler) attitudeAt(t time.Duration) (r3.Rotation, bool) {
	samples := s.attitude.samples
	if len(samples) == 0 || s.attitude.distrusted {
		return level, s.config.AssumeLevel
	}

	next := len(samples)
	if t < samples[next-1].time {
		next, _ = slices.BinarySearchFunc(samples, t, func(a attitudeSample, t time.Duration) int {
			return cmp.Compare(a.time, t)
		})
	}
	before, after := samples[max(next-1, 0)], samples[min(next, len(samples)-1)]

	switch gap := after.time - before.time; {
	case gap > 0 && gap <= attitudeLifetime:
		return blend(before.rotation, after.rotation, float64(t-before.time)/float64(gap)), true
	case (t - before.time).Abs() <= attitudeLifetime:
		return before.rotation, true
	case (after.time - t).Abs() <= attitudeLifetime:
		return after.rotation, true
	default:
		return level, s.config.AssumeLevel
	}
}

// blend interpolates linearly, which between neighbouring samples is as good as along the arc.
func blend(from, to r3.Rotation, fraction float64) r3.Rotation {
	toward := fraction
	if from.Real*to.Real+from.Imag*to.Imag+from.Jmag*to.Jmag+from.Kmag*to.Kmag < 0 {
		toward = -fraction // q and −q are the same rotation.
	}
	q := quat.Add(quat.Scale(1-fraction, quat.Number(from)), quat.Scale(toward, quat.Number(to)))
	rotation, _ := normalized(r3.Rotation(q))
	return rotation
}

// normalized scales a quaternion to unit length, and reports whether it was anywhere near that.
func normalized(r r3.Rotation) (r3.Rotation, bool) {
	length := math.Sqrt(r.Real*r.Real + r.Imag*r.Imag + r.Jmag*r.Jmag + r.Kmag*r.Kmag)
	return r3.Rotation(quat.Scale(1/length, quat.Number(r))), length > 0.5 && length < 2
}

// uprightness is the cosine of the tilt.
func uprightness(r r3.Rotation) float64 { return 1 - 2*(r.Imag*r.Imag+r.Jmag*r.Jmag) }

func inverse(r r3.Rotation) r3.Rotation { return r3.Rotation(quat.Conj(quat.Number(r))) }

// compose returns the rotation that applies inner first.
func compose(outer, inner r3.Rotation) r3.Rotation {
	return r3.Rotation(quat.Mul(quat.Number(outer), quat.Number(inner)))
}

// leverArm returns where a mount is from the body's origin, in the local frame. Without an attitude
// the heading is unknown, and only the height of the mount can be allowed for.
func (s *Scheduler) leverArm(mount r3.Vec, t time.Duration) r3.Vec {
	if mount == (r3.Vec{}) {
		return mount
	}
	if attitude, known := s.attitudeAt(t); known {
		return attitude.Rotate(mount)
	}
	return r3.Vec{Z: mount.Z}
}
