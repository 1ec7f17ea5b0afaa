package fault

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/sensorselector/sensor-selector/internal/autopilot"
	"github.com/sensorselector/sensor-selector/internal/autopilot/catalog"
	"github.com/sensorselector/sensor-selector/internal/ros/cdr"
	"github.com/sensorselector/sensor-selector/internal/uwb"
	"github.com/sensorselector/sensor-selector/msgs"
)

const (
	// A sphere gives the size of a fault to within 1%, which is all that a fault needs.
	metersPerDegree = 6371000 * math.Pi / 180
	// Pressure falls by a factor e over this height in the standard atmosphere.
	scaleHeightMeters = 8434
)

// reading is the part of a message that comes from one sensor.
type reading struct {
	ids       []string    // What a detector calls the landmark. Nil if the whole message is one reading.
	frame     string      // Tells apart the receivers or the beacons that share a topic.
	values    [3]*float64 // Nil where the sensor measures nothing.
	perMeter  [3]float64  // The change in each value that one meter of error makes.
	velocity  bool
	atRest    [3]float64 // The values that mean no distance and no speed.
	hasNoZero bool       // Its values count from some arbitrary place, not from the vehicle or the ground.
	nowhere   bool       // It is a fix without a position.
	store     func()     // Copies the values back, for a message that does not hold them as float64.
}

func vectorReading(x, y, z *float64, ids ...string) reading {
	return reading{ids: ids, values: [3]*float64{x, y, z}, perMeter: [3]float64{1, 1, 1}}
}

func velocityReading(twist *msgs.Twist) reading {
	r := vectorReading(&twist.Linear.X, &twist.Linear.Y, &twist.Linear.Z)
	r.velocity = true
	return r
}

func poseReading(pose *msgs.Pose) reading {
	r := vectorReading(&pose.Position.X, &pose.Position.Y, &pose.Position.Z)
	r.hasNoZero = true
	return r
}

// flowReading is the speed forward and to the left. A sensor that knows no distance is taken to be 1 m up.
func flowReading(m *autopilot.OpticalFlowRad) reading {
	radians := float64(m.IntegrationTimeUs) / 1e6 // That 1 m/s makes.
	if m.Distance > 0 {
		radians /= float64(m.Distance)
	}
	if !(radians > 0) {
		return reading{}
	}

	forward, left := float64(m.IntegratedY), float64(m.IntegratedX)
	r := reading{values: [3]*float64{&forward, &left}, perMeter: [3]float64{-radians, radians}, velocity: true}
	if turnY, turnX := float64(m.IntegratedYgyro), float64(m.IntegratedXgyro); !math.IsNaN(turnY + turnX) {
		r.atRest = [3]float64{turnY, turnX}
	}
	r.store = func() { m.IntegratedY, m.IntegratedX = float32(forward), float32(left) }
	return r
}

func heightReading(value *float64, perMeter float64) reading {
	return reading{values: [3]*float64{2: value}, perMeter: [3]float64{2: perMeter}, hasNoZero: true}
}

func distanceReading(meters *float64, frame string) reading {
	return reading{values: [3]*float64{2: meters}, perMeter: [3]float64{2: 1}, frame: frame}
}

// readingsOf takes m apart. A message of any other type is one reading without values, which can only be
// dropped or delayed.
func readingsOf(m msgs.Message) (readings []reading) {
	switch m := m.(type) {
	case *msgs.NavSatFix:
		r := vectorReading(&m.Longitude, &m.Latitude, &m.Altitude)
		r.perMeter = [3]float64{1 / (metersPerDegree * math.Cos(m.Latitude*math.Pi/180)), 1 / metersPerDegree, 1}
		r.hasNoZero, r.frame = true, m.Header.FrameID
		r.nowhere = m.Status.Status == msgs.NavSatStatusNoFix || m.Latitude == 0 && m.Longitude == 0 ||
			math.IsNaN(m.Latitude+m.Longitude)
		r.store = func() { m.Longitude = math.Remainder(m.Longitude, 360) }
		return []reading{r}
	case *msgs.Range:
		distance := float64(m.Range)
		r := distanceReading(&distance, m.Header.FrameID)
		r.store = func() { m.Range = float32(distance) }
		return []reading{r}
	case *uwb.Ranges:
		for i := range m.Ranges {
			r := distanceReading(&m.Ranges[i].Meters, m.Ranges[i].Frame())
			if m.Ranges[i].Meters == 0 {
				r.values = [3]*float64{} // An anchor that did not answer has no range to spoil.
			}
			readings = append(readings, r)
		}
	case *msgs.FluidPressure:
		return []reading{heightReading(&m.FluidPressure, -m.FluidPressure/scaleHeightMeters)}
	case *msgs.Altimeter:
		return []reading{heightReading(&m.VerticalPosition, 1)}
	case *msgs.Twist:
		return []reading{velocityReading(m)}
	case *msgs.TwistStamped:
		return []reading{velocityReading(&m.Twist)}
	case *msgs.TwistWithCovarianceStamped:
		r := velocityReading(&m.Twist.Twist)
		r.frame = m.Header.FrameID
		return []reading{r}
	case *msgs.Odometry:
		return []reading{poseReading(&m.Pose.Pose)}
	case *msgs.PoseStamped:
		return []reading{poseReading(&m.Pose)}
	case *msgs.PoseWithCovarianceStamped:
		return []reading{poseReading(&m.Pose.Pose)}
	case *autopilot.OpticalFlowRad:
		return []reading{flowReading(m)}
	case *msgs.LandmarkDetections:
		for i := range m.Detections {
			p := &m.Detections[i].Position
			readings = append(readings, vectorReading(&p.X, &p.Y, &p.Z, m.Detections[i].ID))
		}
	case *msgs.Detection3DArray:
		for i := range m.Detections {
			readings = append(readings, detectionReading(&m.Detections[i]))
		}
	case *msgs.TFMessage:
		for i := range m.Transforms {
			p := &m.Transforms[i].Transform.Translation
			readings = append(readings, vectorReading(&p.X, &p.Y, &p.Z, m.Transforms[i].ChildFrameID))
		}
	default:
		if format := catalog.OfType(m.TypeName()); format != nil {
			readings = formatReadings(format, m)
		}
		if len(readings) == 0 {
			return []reading{{}}
		}
	}
	return readings
}

// detectionReading covers both places in which detectors put a position, and both in which they put a name.
func detectionReading(detection *msgs.Detection3D) reading {
	center := &detection.Bbox.Center.Position
	if len(detection.Results) == 0 {
		return vectorReading(&center.X, &center.Y, &center.Z, detection.ID)
	}

	best := &detection.Results[0]
	position := &best.Pose.Pose.Position
	if *position == (msgs.Point{}) {
		position = center
	}
	r := vectorReading(&position.X, &position.Y, &position.Z, detection.ID, best.Hypothesis.ClassID)
	r.store = func() { *center = *position }
	return r
}

func (r reading) get() (values [3]float64) {
	for axis, value := range r.values {
		if value != nil {
			values[axis] = *value
		}
	}
	return values
}

func (r reading) set(values [3]float64) {
	for axis, value := range r.values {
		if value != nil {
			*value = values[axis]
		}
	}
	if r.store != nil {
		r.store()
	}
}

// shift moves the reading by scale times the given meters.
func (r reading) shift(meters [3]float64, scale float64) {
	values := r.get()
	for axis := range values {
		values[axis] += scale * meters[axis] * r.perMeter[axis]
	}
	r.set(values)
}

// transform changes the reading as a vector in meters. One that has no zero counts from first.
func (r reading) transform(first [3]float64, change func(meters r3.Vec) r3.Vec) {
	if !r.hasNoZero {
		first = r.atRest
	}
	var meters [3]float64
	for axis, value := range r.get() {
		if difference := value - first[axis]; r.values[axis] != nil && !math.IsNaN(difference) {
			meters[axis] = difference / r.perMeter[axis]
		}
	}

	before := r3.Vec{X: meters[0], Y: meters[1], Z: meters[2]}
	if r3.Norm(before) < math.Inf(1) { // An infinite range says "nothing there", at any scale.
		by := r3.Sub(change(before), before)
		r.shift([3]float64{by.X, by.Y, by.Z}, 1)
	}
}

// subset returns a copy of m that holds only the readings with the given indices.
func subset(m msgs.Message, indices []int) msgs.Message {
	part := cdr.Clone(m)
	switch part := part.(type) {
	case *msgs.LandmarkDetections:
		part.Detections = pick(part.Detections, indices)
	case *msgs.Detection3DArray:
		part.Detections = pick(part.Detections, indices)
	case *msgs.TFMessage:
		part.Transforms = pick(part.Transforms, indices)
	default:
		if format := catalog.OfType(part.TypeName()); format != nil && format.Role == autopilot.Beacon {
			view := format.Views()[0]
			view.Fill(part)
			if ranges := view.Message.(*uwb.Ranges); len(ranges.Ranges) > 0 {
				ranges.Ranges = pick(ranges.Ranges, indices)
				view.Store(part)
			}
		}
	}
	return part
}

func pick[T any](items []T, indices []int) []T {
	picked := slices.Grow([]T(nil), len(indices))
	for _, index := range indices {
		picked = append(picked, items[index])
	}
	return picked
}
