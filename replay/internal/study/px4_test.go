package study_test

import (
	"math"
	"strings"
	"testing"
	"time"

	"github.com/sensorselector/sensor-selector/internal/bagtest"
	"github.com/sensorselector/sensor-selector/internal/results"
	"github.com/sensorselector/sensor-selector/internal/ulogtest"
	"github.com/sensorselector/sensor-selector/replay/internal/study"
)

// editing returns a flight of 30 s in which one topic's messages pass through a function.
func editing(topic string, edit func(elapsed time.Duration, fields map[string]any) bool) ulogtest.Flight {
	return ulogtest.Flight{
		Length: 30 * time.Second,
		Edit: func(_ *ulogtest.Log, elapsed time.Duration, m *ulogtest.Message) bool {
			return m.Topic != topic || edit(elapsed, m.Fields)
		},
	}
}

func parameterFile(t *testing.T, lines ...string) string {
	return bagtest.File(t, "uav.yaml", "/**:\n  ros__parameters:\n    "+strings.Join(lines, "\n    ")+"\n")
}

const ownVehicle = "sensors: [gps]\n    gps: {topic: /sensor_gps_0, velocity_topic: /sensor_gps_0/velocity, " +
	"velocity_has_covariance: true}\n    imu.topic: /vehicle_attitude_0"

func TestTheAccelerometerCarriesAPX4FlightThroughADropout(t *testing.T) {
	path := editing("sensor_gps", func(elapsed time.Duration, _ map[string]any) bool {
		return elapsed < 20*time.Second || elapsed > 23*time.Second
	}).Write(t)

	// On this circle, 3 s of flying straight on end 9 m away.
	for parameters, isUsed := range map[string]bool{
		"rate: 10.0": true, "acceleration.source: none": false, `imu.topic: ""`: false,
		ownVehicle: false, ownVehicle + "\n    acceleration.source: imu": true,
	} {
		options := allSensors()
		options.ParametersPath, options.TruthTopic = parameterFile(t, parameters), "vehicle_global_position/0"
		options.OutFolder = t.TempDir()
		result, worst := run(t, path, options), 0.0
		for _, tick := range readTicks(options.OutFolder)[200:230] {
			worst = max(worst, tick.number("error"))
		}
		if (worst < 1.5) != isUsed || strings.Contains(words(result), "The accelerometer is used") != isUsed {
			t.Errorf("with %q it coasts %.1f m away: %s", parameters, worst, words(result))
		}
	}
}

func TestAskingForAnAccelerometerThatIsNotThereIsAnswered(t *testing.T) {
	options := allSensors()
	options.ParametersPath = parameterFile(t, "acceleration.source: imu")
	path := editing("sensor_combined", func(time.Duration, map[string]any) bool { return false }).Write(t)
	result := run(t, path, options)
	wantText(t, strings.Join(result.Warnings, "\n"), "acceleration.source is imu, but")
}

func TestTheAutopilotsEstimateIsShownUnaskedAndIsNoGroundTruth(t *testing.T) {
	path := ulogtest.Flight{Length: 15 * time.Second}.Write(t)
	for _, topic := range []string{"", "vehicle_global_position/0", "vehicle_local_position/0", "vehicle_local_position"} {
		options := allSensors()
		options.TruthTopic, options.OutFolder = topic, t.TempDir()
		result := run(t, path, options)

		wantText(t, readFile(options.OutFolder, results.ReportFile), "the autopilot&#39;s estimate")
		if text := words(result) + result.Reference; strings.Contains(text, "truth") {
			t.Errorf("against %q: %s", topic, text)
		}
		distance := result.Runs[0].Error.RMS
		if topic == "" {
			distance = result.Autopilot.HorizontalRMS + result.Autopilot.VerticalRMS
		}
		if !(distance > 0 && distance < 0.6) {
			t.Errorf("it is %v m from %q", distance, topic)
		}
	}
}

func TestALocalPositionServesWithoutAnOriginAndWithOnlyAHeight(t *testing.T) {
	for _, hasPlace := range []bool{true, false} {
		path := editing("vehicle_local_position", func(elapsed time.Duration, fields map[string]any) bool {
			fields["xy_global"], fields["xy_valid"] = false, hasPlace
			fields["x"], fields["z"] = fields["x"].(float32)+300, fields["z"].(float32)-40
			if elapsed > 20*time.Second {
				fields["x"], fields["z"] = fields["x"].(float32)+4, fields["z"].(float32)+3
			}
			return true
		}).Write(t)

		options := allSensors()
		options.TruthTopic = "vehicle_local_position/0"
		result := run(t, path, options)
		want := map[bool]float64{true: 5, false: 3}[hasPlace]
		warned := strings.Contains(strings.Join(result.Warnings, "\n"), "only a height")
		if got := float64(result.Runs[0].Error.Final); !(math.Abs(got-want) < 0.5) || warned == hasPlace {
			t.Errorf("it ends %.1f m away, want %v: %v", got, want, result.Warnings)
		}
	}
}

func TestTheVerdictSaysWhatWentWrong(t *testing.T) {
	from := func(start time.Duration, name string, value any) ulogtest.Flight {
		return editing("sensor_gps", func(elapsed time.Duration, fields map[string]any) bool {
			if elapsed >= start && elapsed < start+6*time.Second {
				fields[name] = value
			}
			return true
		})
	}
	for want, flight := range map[string]ulogtest.Flight{
		"no sensor was found at fault":                    {Length: 10 * time.Second},
		"gps0 was out for":                                from(10*time.Second, "fix_type", uint8(1)),
		"gps0 reported interference in 20 % of its fixes": from(10*time.Second, "jamming_state", uint8(3)),
		"gps0 reported spoofing in 20 % of its fixes":     from(10*time.Second, "spoofing_state", uint8(3)),
		"gps0 reported poor accuracy in 20 %":             from(10*time.Second, "epv", float32(12)),
	} {
		wantText(t, words(run(t, flight.Write(t), allSensors())), want)
	}
}

func TestTheOnlyGPSIsNotSaidToBeDispensable(t *testing.T) {
	result := run(t, ulogtest.Flight{Length: 20 * time.Second}.Write(t), study.Options{ToleranceMeters: 5})
	wantText(t, words(result), "baro0 could have been off", "with gps0 left on", "no witness for gps0 in the horizontal")
	if text := words(result); strings.Contains(text, "every tick") {
		t.Errorf("it tells of an attack that nothing could survive: %s", text)
	}
}

func TestSimulatedLogsAreScoredAgainstTheirGroundTruth(t *testing.T) {
	for _, name := range []string{"../autopilots/gps-flight.ulg", "../troubles/inputs/sensor-gnss.ulg"} {
		result := run(t, bagtest.Shared(t, name), allSensors())
		main := result.Runs[0]
		if result.Reference != "ground_truth" || !(main.Error.RMS < 0.5 && main.Coverage > 0.99 && main.Availability > 0.95) {
			t.Errorf("%s is %v m from %s", name, main.Error.RMS, result.Reference)
		}
		if result.Sensors[0].Type != "gps" || result.Sensors[1].Type == "gps" {
			t.Errorf("%s has one receiver: %v", name, result.Sensors)
		}
	}
}

func TestAWarningIsNotCalledAFlawlessFlight(t *testing.T) {
	path := editing("sensor_combined", func(_ time.Duration, fields map[string]any) bool {
		fields["accelerometer_m_s2"] = [3]float32{0, 0, 9.8}
		return true
	}).Write(t)
	options := allSensors()
	options.ParametersPath = parameterFile(t, "acceleration.source: imu")
	result := run(t, path, options)
	wantText(t, result.Verdict, "the node warned")
	wantText(t, words(result), "used as the parameters ask, though")
}

func TestARangefinderThatIsTooCloseIsAFaultOnlyAwayFromTheGround(t *testing.T) {
	// The flight is within 1.5 m of its first height until 3.3 s, and 4 m below it at 7.9 s.
	for until, isFault := range map[time.Duration]bool{time.Second: false, 10 * time.Second: true} {
		flight := ulogtest.Flight{Length: 15 * time.Second}
		flight.Edit = func(log *ulogtest.Log, elapsed time.Duration, m *ulogtest.Message) bool {
			if at, _, _ := ulogtest.Motion(elapsed); m.Topic == "sensor_baro" {
				if elapsed < until {
					at.Z = 0.1
				}
				log.Add(ulogtest.Boot+elapsed, &ulogtest.Message{Topic: "distance_sensor", Fields: map[string]any{
					"current_distance": float32(at.Z), "min_distance": float32(0.3), "max_distance": float32(40),
					"orientation": uint8(25),
				}})
			}
			return true
		}
		result := run(t, flight.Write(t), allSensors())
		if strings.Contains(result.Verdict, "range0") != isFault || !strings.Contains(words(result), "too close") {
			t.Errorf("until %v: %s", until, words(result))
		}
	}
}
