package scheduler

import (
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/sensorselector/sensor-selector/scheduler/internal/belief"
	"github.com/sensorselector/sensor-selector/scheduler/internal/health"
	"github.com/sensorselector/sensor-selector/scheduler/internal/sensors"
)

// ObserveFix takes in a reading of a [GPS].
func (s *Scheduler) ObserveFix(index int, stamp Stamp, fix Fix) {
	if gps, stamped, ok := receive[*sensors.GPS](s, index, stamp); ok {
		s.weigh(gps.ReadFix(stamped, sensors.Fix{
			Geodetic: fix.Geodetic, Covariance: fix.Covariance, Solution: sensors.Solution(fix.Solution),
			NoFix: fix.NoFix, Jammed: fix.Jammed, Spoofed: fix.Spoofed,
		}))
	}
}

// ObserveVelocity takes in a [GPS] receiver's velocity east, north and up [m/s], with the variance of each or zero.
// An upward speed that is exactly zero or NaN counts as not measured, because some drivers leave it so.
func (s *Scheduler) ObserveVelocity(index int, stamp Stamp, velocity r3.Vec, variance [3]float64) {
	s.advance(stamp.Arrived)
	sensor := &s.sensors[index]
	gps := sensors.Reader[*sensors.GPS](sensor.Instrument)
	aid := &s.aids[gps.VelocitySource]
	if stamped, timely := s.place(&aid.clock, stamp, sensor.Instrument.Latency); sensor.Screen(stamped, timely, &aid.stamps) {
		s.weighAid(gps.VelocitySource, gps.ReadVelocity(stamped, velocity, variance))
	}
}

// ObserveRange takes in a reading of a [Rangefinder]. Without an attitude the vehicle is taken to be level.
func (s *Scheduler) ObserveRange(index int, stamp Stamp, distance Range) {
	if rangefinder, stamped, ok := receive[sensors.Rangefinder](s, index, stamp); ok {
		s.weigh(rangefinder.Read(stamped, sensors.Range(distance)))
	}
}

// ObservePressure takes in a reading of a [Barometer], with its variance [Pa²] or zero.
// A value that makes sense only as hectopascals is converted.
func (s *Scheduler) ObservePressure(index int, stamp Stamp, pascals, variance float64) {
	if barometer, stamped, ok := receive[*sensors.Barometer](s, index, stamp); ok {
		s.weigh(barometer.Read(stamped, pascals, variance))
	}
}

// ObserveHeight takes in a reading of an [Altimeter].
func (s *Scheduler) ObserveHeight(index int, stamp Stamp, meters float64) {
	if altimeter, stamped, ok := receive[sensors.Altimeter](s, index, stamp); ok {
		s.weigh(altimeter.Read(stamped, meters))
	}
}

// ObserveOdometry takes in a reading of an [Odometry]. Neither a jump of its frame nor a new one moves the estimate.
func (s *Scheduler) ObserveOdometry(index int, stamp Stamp, pose Pose) {
	if odometry, stamped, ok := receive[*sensors.Odometry](s, index, stamp); ok {
		s.weigh(odometry.Read(stamped, min(s.sensors[index].ReadyAt(), stamped), (*sensors.Pose)(&pose)))
	}
}

// ObservePose takes in a reading of a [MapPose].
func (s *Scheduler) ObservePose(index int, stamp Stamp, pose Pose) {
	if localizer, stamped, ok := receive[sensors.MapPose](s, index, stamp); ok {
		s.weigh(localizer.Read(stamped, (*sensors.Pose)(&pose)))
	}
}

// ObserveFlow takes in a reading of a [Flow] sensor.
func (s *Scheduler) ObserveFlow(index int, stamp Stamp, flow OpticalFlow) {
	if sensor, stamped, ok := receive[*sensors.Flow](s, index, stamp); ok {
		s.weigh(sensor.ReadFlow(stamped, sensors.OpticalFlow(flow)))
	}
}

// ObserveBodyVelocity takes in a [Flow] sensor's velocity forward, left and up [m/s], with the variance of each or zero.
func (s *Scheduler) ObserveBodyVelocity(index int, stamp Stamp, velocity r3.Vec, variance [3]float64) {
	if sensor, stamped, ok := receive[*sensors.Flow](s, index, stamp); ok {
		s.weigh(sensor.ReadVelocity(stamped, velocity, variance))
	}
}

// ObserveBeacon takes in the range to a [Beacon].
func (s *Scheduler) ObserveBeacon(index int, stamp Stamp, distance Range) {
	if beacon, stamped, ok := receive[*sensors.Beacon](s, index, stamp); ok {
		s.weigh(beacon.Read(stamped, sensors.Range(distance)))
	}
}

// ObserveAttitude takes in the rotation from the body (forward, left, up) to the local frame.
// It returns false if that is not a unit quaternion or has a wild stamp.
func (s *Scheduler) ObserveAttitude(stamp Stamp, attitude r3.Rotation) bool {
	s.advance(stamp.Arrived)
	taken, timely := s.place(&s.attitudeClock, stamp, 0)
	return timely && s.vehicle.NoteAttitude(taken, attitude)
}

// ObserveAcceleration takes in the measured or commanded acceleration in the local frame, without gravity.
// The prediction uses it only while it is plausible, and estimates its offsets in the body's frame.
// It returns false for a value that cannot be, or a wild stamp.
func (s *Scheduler) ObserveAcceleration(stamp Stamp, acceleration r3.Vec) bool {
	s.advance(stamp.Arrived)
	taken, timely := s.place(&s.aids[s.vehicle.InputSource()].clock, stamp, 0)
	if !timely {
		return false
	}
	if input, due := s.vehicle.NoteAcceleration(taken, acceleration); due {
		s.motion.AddInput(input)
		s.bank.Steer(input.Time)
		s.monitor.Steer(input.Time)
	}
	return sensors.IsAcceleration(acceleration)
}

// Report takes in a failure report. Readings that it covers and that are already fused come out again,
// as far back as [Config.LateWindow].
func (s *Scheduler) Report(stamp Stamp, failure Failure) {
	s.advance(stamp.Arrived)
	sensor := s.sensors[failure.Sensor].Sensor
	if from := s.reports.Place(sensor, stamp.Taken); failure.Clear {
		s.reports.Clear(sensor, from)
	} else {
		s.reports.Fail(sensor, from, failure.Duration, failure.Reason)
	}
}

// receive does for any message what comes before its values. It returns what reads it, its stamp on the scheduler's
// clock, and whether it counts.
func receive[Reader any](s *Scheduler, index int, stamp Stamp) (Reader, time.Duration, bool) {
	s.advance(stamp.Arrived)
	sensor := &s.sensors[index]
	reader := sensors.Reader[Reader](sensor.Instrument)
	stamped, timely := s.place(&sensor.Feed.Clock, stamp, sensor.Instrument.Latency)
	counts := sensor.Screen(stamped, timely, &sensor.Stamps)
	if counts {
		sensor.Feed.Beat(stamped, s.log.Now)
	}
	return reader, stamped, counts
}

func (s *Scheduler) place(clock *health.Clock, stamp Stamp, latency time.Duration) (time.Duration, bool) {
	stamped, ok := clock.Place(&s.log, stamp.Taken, s.config.LateWindow,
		func() bool { return s.monitor.Covered(belief.Horizontal, NoSensor) })
	return stamped, ok && s.monitor.Estimate().Reaches(stamped-latency)
}
