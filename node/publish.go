package node

import (
	"time"

	"gonum.org/v1/gonum/num/quat"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/sensorselector/sensor-selector/msgs"
	"github.com/sensorselector/sensor-selector/scheduler"
)

const (
	// What has not changed is said again this often, so that a listener can tell a live node from a dead one.
	heartbeat = time.Second

	markerPeriod = 200 * time.Millisecond

	// The node passes the attitude on and does not estimate the turn rate. These variances say so to the next filter.
	attitudeVariance = 0.05 * 0.05 // [rad²]
	unknownVariance  = 1e6
)

// outgoing holds the messages that every tick reuses, and what has been said so far.
type outgoing struct {
	selection   msgs.Selection
	integrity   msgs.Integrity
	terms       msgs.IntegrityTerms
	odometry    msgs.Odometry
	transform   msgs.TFMessage
	diagnostics msgs.DiagnosticArray
	markers     msgs.MarkerArray

	caption        caption
	enabled        []bool
	enabledDevices []bool
	lastHeartbeat  time.Duration
	lastMarkers    time.Duration
}

// publish sends the selection first, because drivers wait for it.
func (c *Core) publish(d *scheduler.Decision, decisionTime time.Duration) {
	to, out := &c.outputs, &c.outgoing
	if to.Selection != nil {
		to.Selection(c.selectionMessage(d, decisionTime))
	}
	if to.Integrity != nil {
		to.Integrity(c.integrityMessage(d))
	}
	if to.IntegrityTerms != nil {
		to.IntegrityTerms(c.termsMessage(d))
	}
	if to.Odometry != nil && d.Estimate.Valid {
		to.Odometry(c.odometryMessage(d))
	}
	steeringChanged := c.steer(d)
	if to.Transform != nil && d.Estimate.Valid && c.config.publishTF {
		if m := c.transformMessage(d); m != nil {
			to.Transform(m)
		}
	}

	beat := c.due(&out.lastHeartbeat, heartbeat, d)
	for i := range d.Sensors {
		if on := d.Sensors[i].Active; to.Enable != nil && (beat || on != out.enabled[i]) {
			out.enabled[i] = on
			to.Enable(i, on)
		}
	}
	for i := range d.Devices {
		if on := d.Devices[i].Active; to.EnableDevice != nil && (beat || on != out.enabledDevices[i]) {
			out.enabledDevices[i] = on
			to.EnableDevice(i, on)
		}
	}
	if to.Diagnostics != nil && (beat || len(d.Events) > 0 || steeringChanged) {
		to.Diagnostics(c.diagnosticsMessage(d))
	}
	if to.Markers != nil && c.due(&out.lastMarkers, markerPeriod, d) {
		to.Markers(c.markersMessage(d))
	}
}

// due reports whether this is the last tick before a period runs out, and if so starts the period again.
func (c *Core) due(last *time.Duration, period time.Duration, d *scheduler.Decision) bool {
	if d.Tick > 1 && d.Time-*last <= period-c.config.Scheduler.TickPeriod/2 {
		return false
	}
	*last = d.Time
	return true
}

func (c *Core) header(d *scheduler.Decision) msgs.Header {
	return msgs.Header{Stamp: msgs.NewTime(d.Time), FrameID: c.config.mapFrame}
}

func (c *Core) selectionMessage(d *scheduler.Decision, decisionTime time.Duration) *msgs.Selection {
	m := &c.outgoing.selection
	*m = msgs.Selection{
		Header: c.header(d),
		Tick:   d.Tick,
		Resets: d.Resets,
		Policy: d.Policy.String(),
		Alpha:  uint32(d.Alpha),
		Beta:   uint32(d.Beta),

		Active:         c.names(m.Active, d.Active),
		Bait:           c.names(m.Bait, d.Bait),
		Probing:        c.names(m.Probing, d.Probing),
		Removed:        c.names(m.Removed, d.Removed),
		Failed:         c.names(m.Failed, d.Failed),
		ShortOfSensors: d.ShortOfSensors,

		ExpectedCost:        d.ExpectedCost,
		WorstCost:           d.WorstCost,
		WorstRemoval:        c.names(m.WorstRemoval, d.WorstRemoval),
		WorstCostIsEstimate: d.WorstCostIsEstimate,
		LowerBound:          d.LowerBound,

		DecisionTime: decisionTime.Seconds(),
	}
	return m
}

func (c *Core) names(reused []string, sensors []int) []string {
	reused = reused[:0]
	for _, sensor := range sensors {
		reused = append(reused, c.config.Sensors[sensor].Name)
	}
	return reused
}

// odometryMessage has the pose in the map frame and, as nav_msgs demands, the velocity in the vehicle's.
func (c *Core) odometryMessage(d *scheduler.Decision) *msgs.Odometry {
	e, m := &d.Estimate, &c.outgoing.odometry
	m.Header, m.ChildFrameID = c.header(d), c.config.baseFrame
	m.Pose.Pose = msgs.Pose{Position: msgs.Point(e.Position), Orientation: quaternionMessage(e.Attitude)}

	toBody := r3.Rotation(quat.Conj(quat.Number(e.Attitude)))
	m.Twist.Twist.Linear = msgs.Vector3(toBody.Rotate(e.Velocity))

	// RᵀPR, as two rotations of three vectors.
	var half [3]r3.Vec
	for i := range half {
		row := e.Covariance[3+i][3:]
		half[i] = toBody.Rotate(r3.Vec{X: row[0], Y: row[1], Z: row[2]})
	}
	x := toBody.Rotate(r3.Vec{X: half[0].X, Y: half[1].X, Z: half[2].X})
	y := toBody.Rotate(r3.Vec{X: half[0].Y, Y: half[1].Y, Z: half[2].Y})
	z := toBody.Rotate(r3.Vec{X: half[0].Z, Y: half[1].Z, Z: half[2].Z})
	velocity := [3][3]float64{{x.X, x.Y, x.Z}, {x.Y, y.Y, y.Z}, {x.Z, y.Z, z.Z}}

	angleVariance := unknownVariance
	if e.HasAttitude {
		angleVariance = attitudeVariance
	}
	for i := range 3 {
		copy(m.Pose.Covariance[6*i:], e.Covariance[i][:3])
		copy(m.Twist.Covariance[6*i:], velocity[i][:])
		m.Pose.Covariance[7*(3+i)], m.Twist.Covariance[7*(3+i)] = angleVariance, unknownVariance
	}
	return m
}

func quaternionMessage(r r3.Rotation) msgs.Quaternion {
	return msgs.Quaternion{X: r.Imag, Y: r.Jmag, Z: r.Kmag, W: r.Real}
}
