// Package scenario reads the files that say what happens in a simulated landing, and what counts as a pass.
package scenario

import (
	"cmp"
	"strings"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/sensorselector/sensor-selector/estimator"
	"github.com/sensorselector/sensor-selector/internal/protection"
	"github.com/sensorselector/sensor-selector/internal/ros/param"
	"github.com/sensorselector/sensor-selector/internal/ros/rosargs"
	"github.com/sensorselector/sensor-selector/sim/fault"
	"github.com/sensorselector/sensor-selector/sim/internal/pilot"
	"github.com/sensorselector/sensor-selector/sim/internal/route"
	"github.com/sensorselector/sensor-selector/sim/internal/site"
	"github.com/sensorselector/sensor-selector/sim/internal/yamlfile"
)

const (
	maxMeters      = 150
	maxStartMeters = 5000 // On each axis. The pilot cannot come much further in the longest flight.
	maxLevelMeters = 1e6
	minStartHeight = 1
	maxFlightTime  = route.MaxDuration
)

// Scenario is one flight.
type Scenario struct {
	Description string
	Origin      *estimator.Geodetic // Nil if neither the vehicle nor a plan names one.
	PlanFile    string              // Where the route is from, if not from the scenario itself.
	Start       r3.Vec
	Wind        r3.Vec // [m/s]
	Ground      site.Ground
	Equipment   site.Equipment
	Parameters  []param.Setting // For the node, on top of the site's.
	Actual      []param.Setting // For the simulated sensors, likewise.
	Phases      []Phase
	Faults      []fault.Fault
	Pilot       pilot.Orders
	Criteria    Criteria
}

// Outcome is how a flight has to end.
type Outcome string

// The outcomes. To hold is to wait in the air, as ordered, for the HoldTime.
const (
	Land       Outcome = "land"
	Hold       Outcome = "hold"
	LandOrHold Outcome = "land_or_hold"
)

// Criteria are the most that a flight may show and still pass.
type Criteria struct {
	TouchdownErrorMeters float64
	TouchdownSpeed       float64       // [m/s]
	FlightTime           time.Duration // A flight that has not landed by then ends.
	EstimateErrorMeters  float64       // Horizontal, at any tick. Zero is no limit.
	Outcome              Outcome       // Empty is Land.
	HoldTime             time.Duration // The flight ends when the pilot has waited this long. Zero if that is no pass.
	Protection           protection.Limits
	EnergyShare          float64 // Of all sensors on. Zero is no limit.
	EnergyWattHours      float64 // Likewise.
}

// Parse reads UTF-8 text. Its errors begin with the name and the line.
func Parse(name string, text []byte) (*Scenario, error) { return ParseAt(nil, name, text) }

// ParseAt is [Parse] for a vehicle that has an origin, from which the places of a plan then count.
func ParseAt(origin *estimator.Geodetic, name string, text []byte) (*Scenario, error) {
	file := yamlfile.Parse(name, text)
	fields := file.ScenarioFields()
	s := &Scenario{
		Description: strings.Join(strings.Fields(fields["description"].Text()), " "),
		Origin:      origin,
		Wind:        readWind(fields["wind"]),
		Ground:      readGround(fields["ground"]),
		Equipment:   readEquipment(fields["equipment"]),
		Parameters:  readParameters(fields["parameters"], ""),
		Actual:      readParameters(fields["actual"], ""),
		Phases:      readPhases(fields["phases"]),
		Pilot:       readOrders(fields["pilot"]),
	}
	planErr := s.readWay(name, fields)
	s.Criteria = readCriteria(fields["criteria"], s.Pilot)
	if err := cmp.Or(file.Err(), planErr); err != nil {
		return nil, err
	}

	var err error
	s.Faults, err = fault.Parse(name, text)
	return s, err
}

func readEquipment(value yamlfile.Value) (equipment site.Equipment) {
	if !value.Present() {
		return site.StandardEquipment
	}
	var names []string
	for _, device := range site.AllEquipment {
		names = append(names, string(device))
	}
	for _, item := range value.Items() {
		equipment = append(equipment, site.Device(item.Required().Choice(names...)))
	}
	if len(equipment) == 0 {
		value.Failf("equipment must name at least one of %s", strings.Join(names, ", "))
	}
	return equipment
}

func readOrders(value yamlfile.Value) pilot.Orders {
	if !value.Present() {
		return pilot.Orders{}
	}
	fields := value.Fields("in_doubt", "disagreement_m", "go_around_height_m")
	response := fields["in_doubt"].Required().Choice(string(pilot.Land), string(pilot.Hold), string(pilot.GoAround))
	return pilot.Orders{
		InDoubt:              pilot.Response(response),
		DisagreementMeters:   fields["disagreement_m"].Number(2, 0, maxMeters),
		GoAroundHeightMeters: fields["go_around_height_m"].Number(10, minStartHeight, maxMeters),
	}
}

func readCriteria(value yamlfile.Value, orders pilot.Orders) Criteria {
	fields := value.Fields("touchdown_error_m", "touchdown_speed_mps", "flight_time_s", "estimate_error_m", "outcome", "hold_s",
		"protection_horizontal_m", "protection_vertical_m", "protection_availability", "inside_protection",
		"limit_held", "energy_share", "energy_wh")
	limit := func(key string, most float64) *float64 {
		if !fields[key].Present() {
			return nil
		}
		return new(fields[key].Number(0, 0, most))
	}

	criteria := Criteria{
		TouchdownErrorMeters: fields["touchdown_error_m"].Number(site.PadRadiusMeters, 0.001, maxMeters),
		TouchdownSpeed:       fields["touchdown_speed_mps"].Number(1, 0.001, maxMeters),
		FlightTime:           fields["flight_time_s"].Seconds(usualFlightTime(orders.Route), time.Second),
		EstimateErrorMeters:  fields["estimate_error_m"].Number(0, 0.001, maxMeters),
		EnergyShare:          fields["energy_share"].Number(0, 0.001, 1),
		EnergyWattHours:      fields["energy_wh"].Number(0, 1e-6, maxWatts),
		Protection: protection.Limits{
			MaxHorizontalMeters: limit("protection_horizontal_m", maxLevelMeters),
			MaxVerticalMeters:   limit("protection_vertical_m", maxLevelMeters),
			MinAvailability:     limit("protection_availability", 1),
			MinLimitHeld:        limit("limit_held", 1),
			RequireInside:       fields["inside_protection"].Bool(),
		},
	}
	if outcome := fields["outcome"]; outcome.Present() {
		criteria.Outcome = Outcome(outcome.Choice(string(Land), string(Hold), string(LandOrHold)))
		if criteria.Outcome != Land && !orders.Listens() {
			outcome.Failf("the outcome %s needs a pilot that listens, such as pilot: {in_doubt: hold}",
				criteria.Outcome)
		}
	}
	if criteria.Outcome == Hold || criteria.Outcome == LandOrHold {
		criteria.HoldTime = fields["hold_s"].Seconds(5*time.Second, time.Second)
	} else if fields["hold_s"].Present() {
		fields["hold_s"].Failf("hold_s needs the outcome hold or land_or_hold")
	}
	if fields["flight_time_s"].Present() && criteria.FlightTime > maxFlightTime {
		fields["flight_time_s"].Failf("flight_time_s must be at most %g", maxFlightTime.Seconds())
	}
	return criteria
}

func usualFlightTime(r route.Route) time.Duration {
	if r == nil {
		return 2 * time.Minute
	}
	return (r.Duration()*3/2 + time.Minute).Round(time.Second)
}

// readParameters hands each entry to the reader of ROS 2 parameter files, so that values mean what they would there.
func readParameters(value yamlfile.Value, stem string) (settings []param.Setting) {
	for key, entry := range value.Entries() {
		key = stem + key
		if !entry.Required().Present() {
			break
		}
		if entry.IsMapping() {
			settings = append(settings, readParameters(entry, key+".")...)
			continue
		}

		read, err := rosargs.ParseValue(entry.Node())
		if err != nil {
			entry.Failf("%q %v", key, err)
		}
		settings = append(settings, param.Setting{Key: key, Value: read, Source: entry.Where()})
	}
	return settings
}
