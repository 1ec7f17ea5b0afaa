package ardupilot

import (
	"cmp"
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/sensorselector/sensor-selector/internal/autopilot"
)

// Before 4.1 each device had a type of record to itself. Since then they share one, with a field for the instance.
var oldTopics = map[string]string{
	"GPS": "GPS/0", "GPS2": "GPS/1", "GPA": "GPA/0", "GPA2": "GPA/1", "IMU": "IMU/0", "IMU2": "IMU/1", "IMU3": "IMU/2",
	"BARO": "BARO/0", "BAR2": "BARO/1", "BAR3": "BARO/2", "RFND": "RFND/0",
}

// TopicOf names the topic of a type of record that has no field for the instance, as current firmware would.
func TopicOf(typeName string) string { return cmp.Or(oldTopics[typeName], typeName) }

func sourceOf(topic string) (kind string, device int) {
	kind, instance, _ := strings.Cut(topic, "/")
	device, _ = strconv.Atoi(instance)
	return kind, device
}

// A Loan is a number that a record needs to be understood, and that the log has elsewhere.
type Loan struct {
	Topic string // That of a record from about the same time. It is empty for a parameter.
	Name  string // Of the field, or of the parameter.
}

// Loans returns what the reader of a log must add to each record of a topic, as fields of the same names.
// What the log has not given is NaN.
func Loans(topic string) (loans []Loan) {
	add := func(from string, names ...string) {
		for _, name := range names {
			loans = append(loans, Loan{from, name})
		}
	}
	switch kind, device := sourceOf(topic); kind {
	case "GPS":
		add(fmt.Sprint("GPA/", device), "HAcc", "VAcc", "SAcc", "VV")
		add(fmt.Sprint("UBX3/", device), "hAcc", "vAcc", "sAcc") // Before 3.4.
	case "IMU":
		add("", "AHRS_TRIM_X", "AHRS_TRIM_Y", "AHRS_TRIM_Z")
	case "RFND":
		prefix := rangefinderPrefix(device)
		add("", prefix+"MIN", prefix+"MIN_CM", prefix+"MAX", prefix+"MAX_CM")
	}
	return loans
}

// rangefinderPrefix counts from 1 to 9, and goes on with A.
func rangefinderPrefix(device int) string { return fmt.Sprintf("RNGFND%X_", device+1) }

var sensorParameter = regexp.MustCompile(
	`^GPS[12]?_(DELAY_MS|TYPE)2?$|^EKF_POS_DELAY$|^EK[23]_(GPS|HGT|FLOW|BCN)_DELAY$|^VISO_DELAY_MS$|` +
		`^(GPS[12]?|RNGFND[0-9A]?|FLOW|VISO)_POS[12]?_[XYZ]$|^BCN_(LATITUDE|LONGITUDE|ALT)$`)

// IsSensorParameter reports whether [Latency], [Mount] or [BeaconOrigin] needs a parameter.
func IsSensorParameter(name string) bool { return sensorParameter.MatchString(name) }

// Latency returns how long before their stamps ArduPilot's own estimator dates the readings of a log's topic.
func Latency(topic string, parameters map[string]float64) time.Duration {
	first := func(names ...string) float64 {
		for _, name := range names {
			if value := parameters[name]; value > 0 && value <= 1000 { // A delay of more is damage.
				return value
			}
		}
		return 0
	}

	milliseconds := 0.0
	switch kind, device := sourceOf(topic); {
	case kind == "BARO":
		milliseconds = first("EK3_HGT_DELAY", "EK2_HGT_DELAY")
	case kind == "OF":
		milliseconds = first("EK3_FLOW_DELAY", "EK2_FLOW_DELAY")
	case kind == "BCN":
		milliseconds = first("EK3_BCN_DELAY", "EK2_BCN_DELAY")
	case kind == "VISP":
		milliseconds = first("VISO_DELAY_MS")
	case kind == "GPS" && (device == 0 || device == 1):
		current, old := fmt.Sprintf("GPS%d_", device+1), [...]string{"", "2"}[device] // Renamed in 4.6.
		milliseconds = first(current+"DELAY_MS", "GPS_DELAY_MS"+old, "EK2_GPS_DELAY", "EKF_POS_DELAY")
		if driver := first(current+"TYPE", "GPS_TYPE"+old); milliseconds == 0 && driver > 0 {
			milliseconds = driverMilliseconds(driver)
		}
	}
	return time.Duration(milliseconds) * time.Millisecond
}

// driverMilliseconds is the delay that the receiver's driver claims, which decides where no parameter does.
func driverMilliseconds(gpsType float64) float64 {
	const droneCAN, droneCANBase, droneCANRover = 9, 22, 23
	if gpsType == droneCAN || gpsType == droneCANBase || gpsType == droneCANRover {
		return 200
	}
	return 120 // The log does not say which receiver a serial driver found. This is for a u-blox from series 7 on.
}

// Mount returns where the sensor of a log's topic sits on the vehicle.
func Mount(topic string, parameters map[string]float64) r3.Vec {
	switch kind, device := sourceOf(topic); kind {
	case "GPS":
		return autopilot.MountOf(parameters, fmt.Sprintf("GPS%d_POS_", device+1), fmt.Sprintf("GPS_POS%d_", device+1))
	case "RFND":
		return autopilot.MountOf(parameters, rangefinderPrefix(device)+"POS_")
	case "OF":
		return autopilot.MountOf(parameters, "FLOW_POS_")
	case "VISP":
		return autopilot.MountOf(parameters, "VISO_POS_")
	default:
		return r3.Vec{}
	}
}
