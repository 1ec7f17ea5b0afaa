package calibration

import (
	"gonum.org/v1/gonum/spatial/r3"
)

// viewpoint is where a sensor was when it took a reading, by the present values of the unknowns.
type viewpoint struct {
	seconds  float64
	attitude r3.Rotation
	arm      r3.Vec // From the body's origin to the point that is measured, in the body's frame.
	seen     r3.Vec // The part of that from a camera to its landmark.
	blend    blend
	point    r3.Vec
	speed    r3.Vec // Of that point.
}

// departure returns how far a parameter is from its given value. One that is not estimated is not.
func (m *model) departure(p *parameter) r3.Vec {
	if p == nil {
		return r3.Vec{}
	}
	return m.vector(p.unknowns)
}

func (m *model) dependOn(p *parameter, gains r3.Vec) {
	if p != nil {
		m.dependAlong(p.unknowns, gains)
	}
}

// turned returns a rotation followed by a rotation vector.
func turned(by r3.Vec, rotation r3.Rotation) r3.Rotation {
	if angle := r3.Norm(by); angle > 0 {
		return compose(r3.NewRotation(angle, by), rotation)
	}
	return rotation
}

func (m *model) viewpointOf(s *series, r *reading) viewpoint {
	f, sensor := s.flight, s.source
	v := viewpoint{seconds: r.seconds - sensor.Latency.Seconds() - m.departure(sensor.latency).X}
	v.arm = r3.Add(sensor.Mount, m.departure(sensor.mount))
	if s.form == sighting {
		camera := &m.config.Cameras[sensor.Camera]
		v.seen = turned(m.departure(sensor.rotation), camera.Rotation).Rotate(r.value)
		v.arm = r3.Add(r3.Add(camera.Mount, m.departure(sensor.mount)), v.seen)
	}
	if v.attitude, _ = f.attitude(v.seconds); len(f.attitudes) == 0 && !f.isLevel {
		v.arm.X, v.arm.Y = 0, 0 // The heading is unknown.
	}
	v.attitude = turned(r3.Vec{Z: m.departure(sensor.heading).X}, v.attitude)
	v.blend = f.track.at(v.seconds, 0)
	v.point = r3.Add(m.evaluate(v.blend), v.attitude.Rotate(v.arm))
	v.speed = r3.Add(m.meanRate(&f.track, v.seconds, 0), f.swing(v.arm, v.seconds))
	return v
}

// along makes the next row depend on the measured point along a direction, and returns that component of it.
func (m *model) along(s *source, v *viewpoint, direction r3.Vec) float64 {
	inBody := inverse(v.attitude).Rotate(direction)
	m.dependOnTrack(v.blend, direction)
	m.dependOn(s.latency, r3.Vec{X: -r3.Dot(v.speed, direction)})
	m.dependOn(s.mount, inBody)
	m.dependOn(s.rotation, r3.Cross(v.seen, inBody))
	return r3.Dot(v.point, direction)
}

// addReading adds a row for each axis that a reading measures.
func (m *model) addReading(s *series, r *reading) {
	v := m.viewpointOf(s, r)
	own := s.own
	if r.frame != nil {
		own = r.frame.levels
	}
	for axis, sigma := range r.sigma {
		if sigma == 0 {
			continue
		}
		r.slow[axis] = m.follow(own[axis], r.seconds, 1) + m.linear(s.offset[axis], 1) +
			m.linear(s.source.bias, 1) + m.linear(s.source.radioBias, 1)
		m.add(row{
			residual: m.miss(s, r, &v, axis) - r.slow[axis], sigma: sigma, scale: s.source.white[planeOf(axis)],
			robust: true, ignored: r.faulty, seconds: s.flight.track.origin + r.seconds, reading: r, axis: axis,
		})
	}
}

// miss returns a reading less its prediction on one axis, but for the sensor's own slow error.
func (m *model) miss(s *series, r *reading, v *viewpoint, axis int) float64 {
	sensor, direction := s.source, axes[axis]
	measured := r3.Dot(r.value, direction)
	surveyed := r3.Add(sensor.Position, m.departure(sensor.position))

	switch s.form {
	case displacement:
		return measured - m.along(sensor, v, direction) - m.turnAndScale(r.frame.delta, r.value, r.lever, direction)
	case clearance:
		return measured*uprightness(v.attitude) - m.along(sensor, v, direction)
	case pressure:
		climb := v.point.Z - m.evaluate(s.flight.track.at(s.readings[0].seconds, 0)).Z
		return measured - m.along(sensor, v, direction) - m.follow(s.other[up], r.seconds, 1) -
			m.linear(s.factors[0], climb) - m.linear(s.factors[1], r3.Norm2(v.speed))
	case sighting:
		m.dependOn(sensor.position, r3.Scale(-1, direction))
		m.dependOn(sensor.heading, r3.Vec{X: r3.Cross(v.attitude.Rotate(v.arm), direction).Z})
		return r3.Dot(surveyed, direction) - m.along(sensor, v, direction) -
			m.follow(s.other[axis], r.seconds, v.attitude.Rotate(v.seen).Z)
	case distance:
		const leastMeters = 1e-3
		away := r3.Sub(v.point, surveyed)
		direction = r3.Scale(1/max(r3.Norm(away), leastMeters), away)
		m.dependOn(sensor.position, r3.Scale(-1, direction))
		return measured + r3.Dot(surveyed, direction) - m.along(sensor, v, direction)
	case velocity:
		return measured - m.speedAlong(s, v, direction)
	case bodyVelocity:
		direction = compose(v.attitude, toBody(sensor.Sensor)).Rotate(direction)
		return measured - m.speedAlong(s, v, direction) - m.follow(s.other[axis], r.seconds, 1) -
			m.turnAndScale(s.factors, v.speed, v.speed, direction)
	default:
		return measured - m.along(sensor, v, direction)
	}
}

// speedAlong is along for the point's velocity.
func (m *model) speedAlong(s *series, v *viewpoint, direction r3.Vec) float64 {
	f := s.flight
	b := f.track.at(v.seconds, 1)
	m.dependOnTrack(b, direction)
	m.dependOn(s.source.latency, r3.Vec{X: -r3.Dot(m.meanRate(&f.track, v.seconds, 1), direction)})
	if mount := s.source.mount; mount != nil {
		for axis, u := range mount.unknowns {
			m.depend(u, r3.Dot(f.swing(axes[axis], v.seconds), direction))
		}
	}
	return r3.Dot(r3.Add(m.evaluate(b), f.swing(v.arm, v.seconds)), direction)
}
