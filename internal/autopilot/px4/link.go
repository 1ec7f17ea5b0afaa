package px4

import (
	"math"
	"time"

	"github.com/sensorselector/sensor-selector/internal/autopilot"
	"github.com/sensorselector/sensor-selector/msgs"
	"github.com/sensorselector/sensor-selector/scheduler"
)

// AuxiliaryID is the id of our global position, by which PX4 1.18 gives it a slot.
const AuxiliaryID = 100

const (
	commandPeriod = time.Second
	frameNED      = 1
)

// link is what both ways into EKF2 share: it hears PX4's release, origin and flags.
type link struct {
	release Release // The first with PX4's layout of the local position. Zero until that is heard.
	origin  origin
	fusion  fusionWatch
	layouts layoutCheck
}

func (l *link) inputs() []autopilot.Port {
	return []autopilot.Port{
		{Topic: "out/vehicle_local_position", Message: VehicleLocalPosition.New(Newest)},
		{Topic: "out/vehicle_local_position_v1", Message: VehicleLocalPosition.New(Newest)}, // From 1.17.
		{Topic: "out/estimator_status_flags", Message: EstimatorStatusFlags.New(Newest)},
		{Topic: "out/message_format_response", Message: MessageFormatResponse.New(Newest)},
	}
}

// The first output of either link.
const questionOutput = 0

func questionPort() autopilot.Port {
	return autopilot.Port{Topic: "in/message_format_request", Message: MessageFormatRequest.New(Newest)}
}

// Hear implements [autopilot.Link].
func (l *link) Hear(message msgs.Message, now time.Duration) (echo autopilot.Echo) {
	switch m := message.(*Message); m.kind {
	case VehicleLocalPosition:
		l.release, l.origin = m.Since(), originOf(m)
		l.fusion.hearHeightResets(m.Number("z_reset_counter"), now)
		echo = autopilot.Echo{HasPosition: m.Flag("xy_valid"), EastMeters: m.Number("y"), NorthMeters: m.Number("x")}
	case EstimatorStatusFlags:
		l.fusion.hearFlags(m, now)
	case MessageFormatResponse:
		l.layouts.hear(m)
	}
	return echo
}

// prepare asks what is still to be asked, and returns why nothing can be sent yet.
func (l *link) prepare(now time.Duration, publish autopilot.Publish) (held string) {
	if l.release == 0 {
		return "PX4's vehicle_local_position, which tells its release and its origin, has not been heard"
	}
	if question := l.layouts.nextQuestion(l.release, now); question != nil {
		publish(questionOutput, question)
	}
	return l.layouts.refusal
}

// odometryLink feeds EKF2's external vision.
type odometryLink struct {
	link
	odometry    *Message
	lastCommand time.Duration

	// A change of PX4's origin, or in what is known of ours, is a jump in what we send, as a reset is.
	hasSent     bool
	lastDatum   datum
	originMoves uint64
}

type datum struct {
	theirs                origin
	hasPlace, hasAltitude bool // Ours.
}

// The other outputs of an odometryLink.
const (
	odometryOutput = 1 + iota
	commandOutput
)

// NewOdometryLink returns the link that sends vehicle_visual_odometry. It also checks the layouts of the sensors
// that it is given, by their topics.
func NewOdometryLink(sensors map[string]msgs.Message) autopilot.Link {
	l := &odometryLink{odometry: VehicleOdometry.New(Newest)}
	l.fusion = fusionWatch{flag: "cs_ev_pos", parameter: "EKF2_EV_CTRL"}
	l.layouts.add("vehicle_visual_odometry", VehicleOdometry)
	l.layouts.add("vehicle_command", VehicleCommand)
	l.layouts.addInputs(sensors)
	return l
}

// Ports implements [autopilot.Link].
func (l *odometryLink) Ports() (inputs, outputs []autopilot.Port) {
	return l.inputs(), []autopilot.Port{
		questionOutput: questionPort(),
		odometryOutput: {Topic: "in/vehicle_visual_odometry", Message: l.odometry},
		commandOutput:  {Topic: "in/vehicle_command", Message: VehicleCommand.New(Newest)},
	}
}

// Tick gives PX4 our origin if it has none. One that it has is never moved, and our position is counted from it.
// So a node that starts again in flight, and takes a new origin there, does not move the vehicle.
func (l *odometryLink) Tick(d *scheduler.Decision, released bool, publish autopilot.Publish) autopilot.Report {
	held := l.prepare(d.Time, publish)
	if frame := d.Estimate.Frame; held == "" && released && frame != nil && !l.origin.hasPlace {
		held = "PX4 has not taken the origin yet"
		if (d.Time - l.lastCommand).Abs() >= commandPeriod {
			const setGlobalOrigin = 100000
			place, nan := frame.Origin(), math.NaN()
			if !d.Estimate.HasAltitude {
				place.AltitudeMeters = l.origin.AltitudeMeters
			}
			publish(commandOutput, NewCommand(l.release, setGlobalOrigin,
				nan, nan, nan, nan, place.LatitudeDegrees, place.LongitudeDegrees, place.AltitudeMeters))
			l.lastCommand = d.Time
		}
	}

	sending := released && held == ""
	if sending {
		l.fill(d)
		publish(odometryOutput, l.odometry)
	}
	return autopilot.Report{Held: held, Warnings: l.fusion.check(d.Time, sending, d.Resets+l.originMoves)}
}

func (l *odometryLink) fill(d *scheduler.Decision) {
	e, m, nan := &d.Estimate, l.odometry, math.NaN()
	now := datum{l.origin, e.Frame != nil, e.HasAltitude}
	if l.hasSent && now != l.lastDatum {
		l.originMoves++
	}
	l.hasSent, l.lastDatum = true, now

	north, east, up := e.Position.Y, e.Position.X, e.Position.Z
	if e.Frame != nil {
		place := e.Frame.ToGeodetic(e.Position)
		north, east = Project(l.origin.Geodetic, place)
		if e.HasAltitude && l.origin.hasHeight {
			up = place.AltitudeMeters - l.origin.AltitudeMeters
		}
	}
	// From 1.16, an EKF2 whose height reference is vision takes −z as the height above sea level at each reset.
	// Given the height above its origin, it could climb by the origin's own. With another reference, any zero will do.
	if l.release >= 16 {
		up += l.origin.AltitudeMeters
	}

	m.SetTime(d.Time)
	m.Set("pose_frame", frameNED)
	m.Set("position", north, east, -up)
	m.Set("position_variance", e.Covariance[1][1], e.Covariance[0][0], e.Covariance[2][2])
	m.Set("velocity_frame", frameNED)
	m.Set("velocity", e.Velocity.Y, e.Velocity.X, -e.Velocity.Z)
	m.Set("velocity_variance", e.Covariance[4][4], e.Covariance[3][3], e.Covariance[5][5])
	for _, unknown := range []string{"q", "orientation_variance", "angular_velocity"} {
		m.Set(unknown, nan, nan, nan, nan)
	}
	m.Set("reset_counter", float64(uint8(d.Resets+l.originMoves)))
}

// NewCommand returns a command from the onboard computer to whichever PX4 hears it. Parameters left out are NaN.
func NewCommand(release Release, command int, parameters ...float64) *Message {
	const onboardComputer = 191
	m := VehicleCommand.New(release)
	for i, name := range []string{"param1", "param2", "param3", "param4", "param5", "param6", "param7"} {
		m.Set(name, math.NaN())
		m.Set(name, parameters[min(i, len(parameters)):]...)
	}
	m.Set("command", float64(command))
	m.Set("source_system", 1)
	m.Set("source_component", onboardComputer)
	m.Set("from_external", 1)
	return m
}

// globalLink feeds EKF2's auxiliary global position, which is horizontal and sets the origin by itself.
type globalLink struct {
	link
	positions [2]*Message // Up to 1.17, and from 1.18.
}

// NewGlobalLink is [NewOdometryLink] for aux_global_position.
func NewGlobalLink(sensors map[string]msgs.Message) autopilot.Link {
	l := &globalLink{positions: [...]*Message{VehicleGlobalPosition.New(Newest), AuxGlobalPosition.New(Newest)}}
	l.fusion = fusionWatch{flag: "cs_aux_gpos", parameter: "EKF2_AGP_CTRL, or from 1.18 EKF2_AGP0_ID and _CTRL"}
	l.layouts.add("aux_global_position", VehicleGlobalPosition, AuxGlobalPosition)
	l.layouts.addInputs(sensors)
	return l
}

// Ports implements [autopilot.Link]. PX4 listens to one of the two positions, and does not tell which.
func (l *globalLink) Ports() (inputs, outputs []autopilot.Port) {
	return l.inputs(), []autopilot.Port{
		questionPort(),
		{Topic: "in/aux_global_position", Message: l.positions[0]},
		{Topic: "in/aux_global_position_v1", Message: l.positions[1]},
	}
}

// Tick implements [autopilot.Link].
func (l *globalLink) Tick(d *scheduler.Decision, released bool, publish autopilot.Publish) autopilot.Report {
	held := l.prepare(d.Time, publish)
	switch {
	case held != "":
	case l.release < 15:
		held = "PX4 1.14 takes no auxiliary global position"
	case d.Estimate.Frame == nil:
		held = "the estimate has no place on Earth, which needs a GPS or the parameter origin"
	}

	sending := released && held == ""
	if sending {
		if l.positions[0].layout != VehicleGlobalPosition.layoutIn(l.release) {
			l.positions[0] = VehicleGlobalPosition.New(l.release)
		}
		for i, m := range l.positions {
			fillGlobalPosition(m, d)
			publish(1+i, m)
		}
	}
	return autopilot.Report{Held: held, Warnings: l.fusion.check(d.Time, sending, d.Resets)}
}

func fillGlobalPosition(m *Message, d *scheduler.Decision) {
	const sourceEstimator = 6
	e := &d.Estimate
	place := e.Frame.ToGeodetic(e.Position)
	if !e.HasAltitude {
		place.AltitudeMeters = math.NaN()
	}

	m.SetTime(d.Time)
	m.Set("id", AuxiliaryID)
	m.Set("source", sourceEstimator)
	m.Set("lat", place.LatitudeDegrees)
	m.Set("lon", place.LongitudeDegrees)
	m.Set("alt", place.AltitudeMeters)
	m.Set("eph", autopilot.HorizontalSigma(e))
	m.Set("epv", math.Sqrt(e.Covariance[2][2]))
	m.Set("lat_lon_reset_counter", float64(uint8(d.Resets)))
}
