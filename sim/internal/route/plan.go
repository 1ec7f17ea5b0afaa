package route

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/sensorselector/sensor-selector/estimator"
	"github.com/sensorselector/sensor-selector/sim/internal/site"
	"github.com/sensorselector/sensor-selector/sim/internal/yamlfile"
)

// The values of MAV_CMD that move or stop a multirotor.
const (
	navWaypoint       = 16
	navLoiterTime     = 19
	navReturnToLaunch = 20
	navLand           = 21
	navTakeOff        = 22
	navSplineWaypoint = 82
	navDelay          = 93
	doChangeSpeed     = 178
)

// passedOver are the values of MAV_CMD that leave the track as it is.
var passedOver = []int{
	112, 114, 115, 189, // Conditions, the yaw, and the mark of a landing sequence.
	181, 182, 183, 184, 211, // Relays, servos and grippers.
	195, 196, 197, 201, 204, 205, 1000, 1001, // Regions of interest and gimbals.
	202, 203, 206, 214, 530, 531, 532, 2000, 2001, 2003, 2500, 2501, // Cameras.
}

// planReader walks the items of a mission.
type planReader struct {
	draft
	earth              estimator.Frame
	home               r3.Vec // On the ground.
	homeAltitudeMeters float64

	speed  float64
	at     r3.Vec
	landed bool
}

// ParsePlan reads a QGroundControl plan, whose errors begin with the name and the line. A nil origin is the plan's home,
// and a speed of zero is the plan's own. It returns the origin that the route counts from.
//
// Heights count from the ground at home, since a plan's are above sea level and an origin's need not be.
func ParsePlan(name string, text []byte, origin *estimator.Geodetic, speed float64, ground site.Ground,
) (Route, *estimator.Geodetic, error) {
	if syntax := (*json.SyntaxError)(nil); errors.As(json.Unmarshal(text, new(json.RawMessage)), &syntax) {
		line := 1 + bytes.Count(text[:max(syntax.Offset-1, 0)], []byte("\n"))
		return nil, nil, fmt.Errorf("%s:%d: a QGroundControl plan is JSON, and this is not: %w", name, line, syntax)
	}

	file := yamlfile.Parse(name, text) // JSON is YAML too, and this reader knows each value's line.
	file.Root.Required().Field("fileType").Required().Choice("Plan")
	mission := file.Root.Field("mission").Required()
	if kind := mission.Field("vehicleType"); kind.Number(0, 0, math.MaxUint8) == 1 {
		kind.Failf("this plan is for a fixed wing, and the simulated vehicle is a multirotor")
	}
	position := mission.Field("plannedHomePosition").Required()
	numbers := position.Numbers(3, 1e4)
	home := estimator.Geodetic{LatitudeDegrees: numbers[0], LongitudeDegrees: numbers[1], AltitudeMeters: numbers[2]}
	if math.Abs(numbers[0]) > 90 || math.Abs(numbers[1]) > 180 {
		position.Failf("plannedHomePosition must be a latitude, a longitude and a height")
	}
	origin = cmp.Or(origin, &home)
	if speed == 0 {
		speed = mission.Field("hoverSpeed").Number(usualSpeed, MinSpeed, MaxSpeed)
	}

	r := &planReader{
		draft: draft{ground: ground}, earth: estimator.NewFrame(*origin), homeAltitudeMeters: home.AltitudeMeters, speed: speed,
	}
	r.home = r.onEarth(home.LatitudeDegrees, home.LongitudeDegrees, position)
	r.flyTo(r.home, 0, position)
	items := mission.Field("items").Required()
	r.readItems(items)
	route := r.route(items)
	return route, origin, file.Err()
}

// onEarth returns the point of the ground at a latitude and a longitude.
func (r *planReader) onEarth(latitudeDegrees, longitudeDegrees float64, source yamlfile.Value) r3.Vec {
	origin := r.earth.Origin()
	at := r.earth.ToLocal(estimator.Geodetic{
		LatitudeDegrees: latitudeDegrees, LongitudeDegrees: longitudeDegrees, AltitudeMeters: origin.AltitudeMeters,
	})
	if away := r3.Norm(at); away > maxRangeMeters {
		source.Failf("this place is %.0f km from the origin at %g°, %g°, and the limit is %d km",
			away/1000, origin.LatitudeDegrees, origin.LongitudeDegrees, maxRangeMeters/1000)
	}
	return r.ground.Below(at)
}

func (r *planReader) readItems(items yamlfile.Value) {
	for _, item := range items.Items() {
		if item.Field("type").Required().Choice("SimpleItem", "ComplexItem") == "SimpleItem" {
			r.readCommand(item)
			continue
		}
		transects := item.Field("TransectStyleComplexItem")
		if kind := item.Field("complexItemType"); !transects.Present() {
			kind.Failf("the plan does not hold the waypoints of this %.100q, as it does for a survey or a corridor scan; "+
				"replace it with waypoints", kind.Text())
		}
		r.readItems(transects.Field("Items").Required())
	}
}

func (r *planReader) readCommand(item yamlfile.Value) {
	source := item.Field("command").Required()
	command := int(source.Number(0, 0, math.MaxUint16))
	if slices.Contains(passedOver, command) {
		return
	}
	params := item.Field("params").Required().Tuple(7)
	if r.landed {
		source.Failf("command %d comes after the landing, where a simulated flight ends", command)
	}

	switch command {
	case navWaypoint, navSplineWaypoint, navLoiterTime:
		r.flyTo(r.target(item, params), params[0].Seconds(0, 0), source)
	case navTakeOff:
		target := r.target(item, params)
		r.flyTo(r3.Vec{X: r.at.X, Y: r.at.Y, Z: target.Z}, 0, source)
		r.flyTo(target, 0, source)
	case navLand:
		r.land(r.place(params), source)
	case navReturnToLaunch:
		r.land(r.home, source)
	case navDelay:
		r.flyTo(r.at, params[0].Seconds(0, 0), source)
	case doChangeSpeed:
		const alongTrack = 1 // The kinds after airspeed and ground speed are the climb and the descent.
		if params[0].Number(0, 0, math.MaxUint8) <= alongTrack && params[1].Number(0, -2, MaxSpeed) > 0 {
			r.speed = params[1].Number(0, MinSpeed, MaxSpeed)
		}
	default:
		source.Failf("unknown command %d; what is flown is waypoint (16, 82), loiter time (19), return (20), land (21), "+
			"take-off (22), delay (93) and change speed (178)", command)
	}
}

// place returns the ground below a command. Without a latitude and a longitude that is below the vehicle.
func (r *planReader) place(params []yamlfile.Value) r3.Vec {
	latitude, longitude := params[4].Number(0, -90, 90), params[5].Number(0, -180, 180)
	if latitude == 0 && longitude == 0 {
		return r.ground.Below(r.at)
	}
	return r.onEarth(latitude, longitude, params[4])
}

func (r *planReader) target(item yamlfile.Value, params []yamlfile.Value) r3.Vec {
	at, altitude := r.place(params), params[6].Required().Number(0, -1e5, 1e5)
	frame := item.Field("frame").Required()
	switch number := frame.Number(0, 0, math.MaxUint8); number { // Of MAV_FRAME, each in two encodings.
	case 0, 5:
		at.Z = r.home.Z + altitude - r.homeAltitudeMeters
	case 3, 6:
		at.Z = r.home.Z + altitude
	case 10, 11:
		at.Z += altitude
	default:
		frame.Failf("unknown frame %g; a height is above sea level (0), home (3) or the terrain (10)", number)
	}
	return at
}

func (r *planReader) flyTo(at r3.Vec, hold time.Duration, source yamlfile.Value) {
	r.at = at
	r.add(Waypoint{Position: at, Speed: r.speed, Hold: hold}, source)
}

// land keeps its height until it is over the place.
func (r *planReader) land(place r3.Vec, source yamlfile.Value) {
	place.Z, r.landed = r.at.Z, true
	r.flyTo(place, 0, source)
}
