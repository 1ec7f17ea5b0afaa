package scheduler

import (
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/sensorselector/sensor-selector/estimator"
	"github.com/sensorselector/sensor-selector/scheduler/internal/sensors"
	"github.com/sensorselector/sensor-selector/selection"
)

// Config describes a vehicle. Start from [DefaultConfig], [NewSensor] and [NewCamera].
type Config struct {
	Tuning
	TickPeriod time.Duration
	Seed       uint64 // For the random policy.

	Sensors []Sensor // In the order that breaks ties. Everything else refers to a sensor by its index here.
	Cameras []Camera
	Groups  [][]int // Sensors that one failure takes together.

	// Origin is the zero of the local frame. Nil takes it from the first GPS fixes that agree.
	// An altitude of NaN takes that alone from the first fix that has one.
	Origin *estimator.Geodetic

	// LateWindow is how far back a reading or a failure report may reach.
	LateWindow time.Duration

	// DetectFaults adds the failures found on board to the reported ones.
	DetectFaults bool

	// GateSigma refuses a reading that is as unlikely as one this many standard deviations out.
	GateSigma float64

	// AssumeLevel is for a vehicle without an attitude source, whose body axes stay east, north and up.
	AssumeLevel bool

	AccelerationNoise float64 // [m/s²/√Hz] When the acceleration is not known.
	InputNoise        float64 // [m/s²/√Hz] What remains when it is.
	PositionNoise     float64 // [m/√s]

	StateWeights [6]float64 // The diagonal of the LQG cost's Q: position, then velocity.
	InputWeights [3]float64 // The diagonal of its R.

	// Budgets count evaluations of the cost in one tick, not time, so that a replay repeats them.
	SearchBudget int // For the exact policy.
	BoundBudget  int // For the worst removal and the lower bound.

	// GroupNames name the Groups in messages. A group without a name goes by its members'.
	GroupNames []string

	// IndependentFailures lets every sensor fail alone in the selection, as in the paper, unless Groups
	// says otherwise. By default one failure also takes a camera with its landmarks, or all receivers.
	IndependentFailures bool

	// IntegrityRisk is the chance, in each tick and plane, that the error passes its protection level. Zero is 10⁻⁵.
	IntegrityRisk float64

	// TrustStart assumes that no cause lies in the first 10 s. A witness that tells only of changes, such as
	// odometry or a barometer, can then carry a protection level on from there.
	TrustStart bool

	Budget Budget
	Radios []Radio

	// LookAheadBudget counts the steps of one filter that a protection limit may spend on forecasts in a tick.
	// Zero is [DefaultLookAheadBudget].
	LookAheadBudget int

	// CauseProbabilities gives, by the names of [Config.CauseNames], the prior probability that a cause lies.
	// One that is not listed has 1. A smaller one shrinks its term of the level, or waives it.
	CauseProbabilities map[string]float64
}

// DefaultLookAheadBudget plans for half a dozen devices in two or three ticks.
const DefaultLookAheadBudget = 100

// Tuning is the part of a [Config] that can change in flight.
type Tuning struct {
	Alpha  int // The most sensors that may run.
	Beta   int // The number of failures to survive.
	Policy selection.Policy
}

// MaxReceivers is the most sensors of kind [GPS] that a vehicle may have.
const MaxReceivers = sensors.MaxReceivers

// Kind says what a sensor measures.
type Kind int

// The kinds of sensor.
const (
	GPS         Kind = iota // Position, and perhaps velocity.
	Rangefinder             // Distance to the terrain, along the body's −z.
	Barometer               // Static pressure.
	Altimeter               // Height above some level of its own.
	Landmark                // A surveyed point, seen by a camera.
	Odometry                // A pose in a frame of its own, as from visual or lidar odometry.
	MapPose                 // A pose in the local frame, as from motion capture or a localizer with a map.
	Flow                    // Horizontal velocity, from optical flow or given in the body's frame.
	Beacon                  // The range to a surveyed point, as to a UWB anchor.
)

// Sensor describes one element that the scheduler can switch.
type Sensor struct {
	Name  string
	Kind  Kind
	Mount r3.Vec // [m] In the body frame: forward, left, up. A landmark uses its camera's.
	Noise Noise

	// Offset is the sensor's slowly changing error, which the filter estimates; VerticalOffset is the
	// same for the height. The zero value means that the sensor has none. Flow and beacons take neither.
	Offset, VerticalOffset estimator.Offset

	// MaxStepMeters is the largest sudden change that a rangefinder puts down to the terrain.
	MaxStepMeters float64

	Period    time.Duration // Between readings. Zero measures it.
	AlwaysOn  bool
	WarmUp    time.Duration // From switching on to the first usable reading.
	MinOnTime time.Duration

	Camera        int           // For a landmark: its index in [Config.Cameras].
	Position      r3.Vec        // [m] For a landmark or a beacon: east, north and up from the origin.
	MapCovariance [3][3]float64 // [m²] The uncertainty of Position.

	// Latency is how long before its stamp a reading was taken.
	Latency time.Duration

	// Rotation is from the frame of an odometry's or a flow's sensor to the body. Zero means none.
	Rotation r3.Rotation

	// Radio names the device that ranges to a beacon. Its beacons can fail together. Empty is "radio".
	Radio string

	// PowerWatts is what it draws while on, beyond its camera or its radio. Zero is unknown.
	PowerWatts float64
}

// Noise says how far to believe the accuracy that a sensor reports. Lengths are standard deviations.
type Noise struct {
	SigmaMeters         float64 // Used when the sensor reports none.
	VerticalSigmaMeters float64 // The same for the height of a GPS.
	VelocitySigma       float64 // [m/s] The same for the velocity of a GPS.
	SigmaPerMeter       float64 // Growth with the distance to the terrain or the landmark.
	MinSigmaMeters      float64 // A floor under what it reports.
	Scale               float64 // A factor on what it reports. Zero ignores its reports.
}

// Camera describes the source of landmark detections.
type Camera struct {
	Mount    r3.Vec      // [m] In the body frame.
	Rotation r3.Rotation // From the camera's link (x along the view, y left, z up) to the body.
	Optical  bool        // Detections are in the optical frame: z along the view, x right, y down.

	// Zero means unknown. Landmarks are then found to be out of view only by looking for them.
	HorizontalFieldRadians float64
	VerticalFieldRadians   float64
	MaxDistanceMeters      float64

	Name string // For messages. Empty gives it a number.

	// Quiet says that its detector sends nothing while it sees no landmark, so silence is no sign of failure.
	Quiet bool

	// These hold for the camera as a whole, which is on while any of its landmarks is.
	PowerWatts float64
	WarmUp     time.Duration
	MinOnTime  time.Duration
}
