package node

import (
	"cmp"
	"math"
	"time"

	"github.com/sensorselector/sensor-selector/estimator"
	"github.com/sensorselector/sensor-selector/internal/ros/param"
	"github.com/sensorselector/sensor-selector/selection"
)

// This file, parameters_sensors.go and the files of the sensor types define each parameter, once. Its checks,
// its answer to `ros2 param describe` and its row in docs/reference.md all come from there,
// and its default from the scheduler's.

var (
	meters          = param.Unit("m")
	metersPerSecond = param.Unit("m/s")
	radians         = param.Unit("rad")
	hertz           = param.Unit("Hz")
	watts           = param.Unit("W")
)

var isFrame = param.Matching("a frame's name, without a leading /",
	func(name string) bool { return name != "" && name[0] != '/' })

const defaultIntegrityRisk = 1e-5 // What the scheduler takes a zero for.

func (c *Config) defineSelection() {
	set, s := c.parameters, &c.Scheduler

	set.Int(&s.Alpha, "alpha", s.Alpha,
		"The most sensors that may run in a tick.", param.Between(1, 10000), param.Tunable())
	set.Int(&s.Beta, "beta", s.Beta,
		"The number of failures to survive, at most alpha.", param.Between(0, 10000), param.Tunable())

	set.Bool(&s.IndependentFailures, "independent_failures", s.IndependentFailures,
		"Select as if each sensor or group failed alone, as in the paper. Otherwise one failure also takes "+
			"a camera with its landmarks, or all GPS receivers.")

	var policies []string
	for _, policy := range selection.Policies() {
		policies = append(policies, policy.String())
	}
	set.String(&c.policy, "policy", s.Policy.String(), "How to select. resilient is the paper's Algorithm 1.",
		param.OneOf(policies...), param.Tunable())
	s.Tuning = c.tuning()

	var rateHertz float64
	set.Float(&rateHertz, "rate", 1/s.TickPeriod.Seconds(), "Ticks a second.", hertz, param.Between(0.1, 200))
	s.TickPeriod = periodOf(rateHertz)

	var seed int
	set.Int(&seed, "seed", 0, "Starts the random policy.", param.AtLeast(0))
	s.Seed = uint64(seed)

	set.Int(&s.SearchBudget, "search_budget", s.SearchBudget,
		"Evaluations of the cost that the exact policy may spend in a tick.", param.Between(1, 1e7))
	set.Int(&s.BoundBudget, "bound_budget", s.BoundBudget,
		"Evaluations of the cost that the worst case and the lower bound may spend in a tick.", param.Between(1, 1e7))

	set.Array(s.StateWeights[:], "lqg.state_weights",
		"How much an error matters: the diagonal of Q, for east, north, up and their velocities.", param.Between(0, 1e6))
	set.Array(s.InputWeights[:], "lqg.input_weights",
		"How much an acceleration costs: the diagonal of R, for east, north and up.", param.Between(1e-6, 1e6))
}

func (c *Config) defineEstimation() {
	set, s := c.parameters, &c.Scheduler

	var origin []float64
	set.Floats(&origin, "origin", nil,
		"Latitude, longitude and height of the map frame's zero. Empty takes it from the first fixes that agree.",
		param.Unit("°, °, m"), param.Length(0, 3), param.Between(-1e4, 1e4))
	if len(origin) == 3 {
		s.Origin = &estimator.Geodetic{LatitudeDegrees: origin[0], LongitudeDegrees: origin[1], AltitudeMeters: origin[2]}
		if math.Abs(origin[0]) > 90 || math.Abs(origin[1]) > 180 {
			set.Reject("origin", "must be a latitude within ±90, a longitude within ±180 and a height; got %v", origin)
		}
	}

	set.Bool(&s.DetectFaults, "fault_detection", s.DetectFaults,
		"Find failures on board. Off, every valid reading is fused and only reported failures count.")
	set.Float(&s.GateSigma, "gate", s.GateSigma,
		"A reading this many standard deviations from the estimate is refused.", param.Between(3, 30))
	set.Float(&s.IntegrityRisk, "integrity_risk", cmp.Or(s.IntegrityRisk, defaultIntegrityRisk),
		"The chance, in each tick and plane, that the error passes its protection level.", param.Between(1e-12, 0.1))
	set.Bool(&s.TrustStart, "trust_start", s.TrustStart,
		"Assume that nothing lies in the first 10 s, "+
			"so that odometry, flow or a barometer can carry a protection level.")
	set.Duration(&s.LateWindow, "late_window", s.LateWindow,
		"How far back a late reading or failure report may reach.", param.Between(0.05, 10))

	noiseDensity := param.Unit("m/s²/√Hz")
	set.Float(&s.AccelerationNoise, "motion.acceleration_noise", s.AccelerationNoise,
		"How hard the vehicle maneuvers.", noiseDensity, param.Between(0.001, 100))
	set.Float(&s.InputNoise, "motion.input_noise", s.InputNoise,
		"The same, while acceleration.source gives the acceleration.", noiseDensity, param.Between(0.001, 100))
	set.Float(&s.PositionNoise, "motion.position_noise", s.PositionNoise,
		"A random walk of the position itself. The paper has one; a vehicle does not.", param.Unit("m/√s"),
		param.Between(0, 10))
}

func (c *Config) defineROS() {
	set := c.parameters
	set.Bool(&c.UseSimTime, "use_sim_time", false, "Follow /clock instead of the system's clock.")
	set.Bool(&c.reliableSensors, "reliable_sensors", false,
		"Subscribe to sensors reliably. Best effort, the default, hears every kind of publisher.")
	set.String(&c.mapFrame, "map_frame", "map", "The east-north-up frame at the origin.", isFrame)
	set.String(&c.odomFrame, "odom_frame", "odom", "The frame in which another node may publish base_frame on /tf.", isFrame)
	set.String(&c.baseFrame, "base_frame", "base_link", "The vehicle's frame: forward, left, up.", isFrame)
	set.Bool(&c.publishTF, "publish_tf", false,
		"Publish map_frame to base_frame on /tf, or to odom_frame once another node publishes that to base_frame.")
	set.Duration(&c.resumeWithin, "resume_within", 20*time.Second,
		"A node that starts this soon after a crash takes up the same flight. 0 never does.", param.Between(0, 3600))
	c.defineRecording()
}

// periodOf turns a rate into a period. Zero, for unknown, stays zero.
func periodOf(rateHertz float64) time.Duration {
	if rateHertz == 0 {
		return 0
	}
	return time.Duration(math.Round(min(float64(time.Second)/rateHertz, float64(time.Hour))))
}
