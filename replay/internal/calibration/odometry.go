package calibration

import (
	"gonum.org/v1/gonum/num/quat"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/sensorselector/sensor-selector/scheduler"
)

// odometryFrame is a stretch in which an odometry keeps one frame. Its displacement, turned as well as is known, is
// off by a factor of 1 + δ in the horizontal plane, for a complex δ that holds the errors of scale and heading.
type odometryFrame struct {
	from, until float64
	oriented    bool
	delta       [2]unknown
	levels      [3]*process
}

// splitIntoFrames turns an odometry's poses into displacements. As in the node, a frame ends at a gap or a jump.
func (s *series) splitIntoFrames(sensor *scheduler.Sensor) {
	const maxAcceleration, jumpSigmas, maxGapSeconds = 15, 8, 2.5
	var frame *odometryFrame
	var start, last, speed r3.Vec
	var toLocal r3.Rotation
	for i := range s.readings {
		r := &s.readings[i]
		if frame != nil {
			seconds := max(r.seconds-frame.until, readingSpacingSeconds)
			surprise := r3.Norm(r3.Sub(r.value, r3.Add(last, r3.Scale(seconds, speed))))
			jumped := frame.until > frame.from && surprise > jumpSigmas*r.sigma[0]+maxAcceleration*seconds*seconds
			r.newFrame = r.newFrame || seconds > maxGapSeconds || jumped && isLasting(s.readings[i:], surprise)
			speed = r3.Scale(1/seconds, r3.Sub(r.value, last))
		}
		if frame == nil || r.newFrame {
			frame, start = &odometryFrame{from: r.seconds}, r.value
			toLocal, frame.oriented = s.flight.align(s.readings[i:], sensor)
		}
		last, frame.until = r.value, r.seconds

		r.frame, r.value = frame, toLocal.Rotate(r3.Sub(r.value, start))
	}
	s.findLevers()
}

// findLevers gives each displacement a stand-in for the gains on δ: the mean of its neighbours. With its own noise in
// the gains, the fit would shrink the scale to explain that noise away, and make up for it with a false mount.
func (s *series) findLevers() {
	const neighbours, reachSeconds, leastSigmas = 3, 0.5, 4
	for i := range s.readings {
		r := &s.readings[i]
		var sum r3.Vec
		var count float64
		for step := 1; step <= min(neighbours, i, len(s.readings)-1-i); step++ {
			before, after := &s.readings[i-step], &s.readings[i+step]
			if before.frame == after.frame && (step == 1 || after.seconds-before.seconds < 2*reachSeconds) {
				sum, count = r3.Add(sum, r3.Add(before.value, after.value)), count+2
			}
		}
		if count == 0 {
			sum, count = r.value, 1
		}
		if mean := r3.Scale(1/count, sum); r3.Norm(mean) > leastSigmas*r.sigma[0] {
			r.lever = mean
		}
	}
}

// isLasting tells a jump from noise that is larger than configured, by whether the next poses run on smoothly.
func isLasting(readings []reading, jumpMeters float64) bool {
	const poses, smoothShare = 6, 0.25
	for i := 2; i < min(poses, len(readings)); i++ {
		bend := r3.Add(r3.Sub(readings[i].value, r3.Scale(2, readings[i-1].value)), readings[i-2].value)
		if r3.Norm(bend) > smoothShare*jumpMeters {
			return false
		}
	}
	return true
}

// align returns the rotation from the frame that begins with these poses, and whether their orientations give one.
func (f *flight) align(readings []reading, sensor *scheduler.Sensor) (r3.Rotation, bool) {
	const poses, minUprightness, levelUprightness = 10, 0.7, 0.996 // The limits are the node's.
	for _, r := range readings[:min(poses, len(readings))] {
		attitude, known := f.attitude(r.seconds - sensor.Latency.Seconds())
		orientation, given := normalized(quat.Number(r.orientation))
		toLocal := compose(compose(attitude, toBody(sensor)), inverse(orientation))
		if !known || f.isLevel || !given || orientation == level || uprightness(toLocal) <= minUprightness {
			continue
		}
		if uprightness(toLocal) > levelUprightness {
			toLocal, _ = normalized(quat.Number{Real: toLocal.Real, Kmag: toLocal.Kmag})
		}
		return toLocal, true
	}
	return level, false
}
