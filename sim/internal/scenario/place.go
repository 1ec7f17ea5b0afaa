package scenario

import (
	"path/filepath"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/sensorselector/sensor-selector/internal/textfile"
	"github.com/sensorselector/sensor-selector/sim/internal/route"
	"github.com/sensorselector/sensor-selector/sim/internal/site"
	"github.com/sensorselector/sensor-selector/sim/internal/yamlfile"
)

const (
	maxWindSpeed    = 20 // [m/s]
	maxSlope        = 0.5
	maxGroundMeters = 1e4
)

func readWind(value yamlfile.Value) r3.Vec {
	numbers := value.Numbers(2, maxWindSpeed)
	return r3.Vec{X: numbers[0], Y: numbers[1]}
}

func readGround(value yamlfile.Value) site.Ground {
	fields := value.Fields("height", "slope")
	slope := fields["slope"].Numbers(2, maxSlope)
	return site.Ground{
		HeightMeters: fields["height"].Number(0, -maxGroundMeters, maxGroundMeters), EastSlope: slope[0], NorthSlope: slope[1],
	}
}

// readWay sets where the flight starts and ends, and its route if it has one. Only a plan's errors are returned.
func (s *Scenario) readWay(name string, fields map[string]yamlfile.Value) (err error) {
	way, start := fields["route"], fields["start"]
	speed := fields["speed"].Number(0, route.MinSpeed, route.MaxSpeed)
	switch {
	case !way.Present():
		if speed > 0 {
			fields["speed"].Failf("speed needs a route")
		}
		s.Start, s.Pilot.Pad = readStart(start, s.Ground), s.Ground.Below(r3.Vec{})
	case start.Present():
		start.Failf("start and route cannot both be given: a route starts on the ground, below its first waypoint")
	case way.IsList():
		s.Pilot.Route = route.Read(way, speed, s.Ground)
	default:
		if s.PlanFile = way.Text(); !filepath.IsAbs(s.PlanFile) {
			s.PlanFile = filepath.Join(filepath.Dir(name), s.PlanFile)
		}
		if text, unread := textfile.Read(s.PlanFile); unread != nil {
			way.Failf("route must be a list of waypoints or a QGroundControl plan: %v", unread)
		} else {
			s.Pilot.Route, s.Origin, err = route.ParsePlan(s.PlanFile, text, s.Origin, speed, s.Ground)
		}
	}

	if r := s.Pilot.Route; r != nil {
		s.Start, s.Pilot.Pad = r3.Add(r[0].Position, r3.Vec{Z: site.RestHeightMeters}), r[r.Landing()].Position
	}
	return err
}

// readStart takes a height above the ground.
func readStart(value yamlfile.Value, ground site.Ground) r3.Vec {
	start := site.Start
	if value.Present() {
		numbers := value.Numbers(3, maxStartMeters)
		start = r3.Vec{X: numbers[0], Y: numbers[1], Z: numbers[2]}
	}
	if start.Z < minStartHeight || start.Z > maxMeters {
		value.Failf("start must be at least %d m above the ground, and at most %d: it is [east, north, up]",
			minStartHeight, maxMeters)
	}
	start.Z += ground.Below(start).Z
	return start
}
