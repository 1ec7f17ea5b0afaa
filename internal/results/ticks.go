package results

import (
	"fmt"
	"math"
	"strconv"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/sensorselector/sensor-selector/estimator"
	"github.com/sensorselector/sensor-selector/internal/record"
	"github.com/sensorselector/sensor-selector/scheduler"
)

// Every field is a number or a list of sensors or causes, whose names the node holds to letters, digits,
// underscores and spaces. So nothing needs quotes, and no spreadsheet finds a formula. New columns go at the end.
const ticksHeader = "time,latitude,longitude,altitude,active,failed,bait,removed," +
	"east,north,up,sigma_east,sigma_north,sigma_up,error,expected_cost,worst_cost,elapsed," +
	"protection_horizontal,protection_vertical,error_horizontal,error_vertical," +
	"suspects,unchecked_horizontal,unchecked_vertical,autopilot_east,autopilot_north,autopilot_up,power," +
	"horizontal_limited_by,vertical_limited_by\n"

// row is a line of ticks.csv. Each method appends its cells, each after a comma.
type row []byte

// number leaves the cell empty for one that is unknown.
func (r row) number(value float64, decimals int, known bool) row {
	if r = append(r, ','); !known || math.IsNaN(value) || math.IsInf(value, 0) {
		return r
	}
	return strconv.AppendFloat(r, value, 'f', decimals, 64)
}

func (r row) meters(p record.Point) row {
	return r.number(p.X, 3, p.Known).number(p.Y, 3, p.Known).number(p.Z, 3, p.Known)
}

func (r row) names(names ...string) row {
	r = append(r, ',')
	for i, name := range names {
		if i > 0 {
			r = append(r, ';')
		}
		r = append(r, name...)
	}
	return r
}

func (r row) sensors(d *scheduler.Decision, set []int) row {
	names := make([]string, 0, 16) // That many stay on the stack.
	for _, sensor := range set {
		names = append(names, d.Sensors[sensor].Name)
	}
	return r.names(names...)
}

func appendStamp(line []byte, stamp time.Duration) []byte {
	return fmt.Appendf(line, "%d.%06d", stamp/time.Second, stamp%time.Second/time.Microsecond)
}

// placeOf returns where on the Earth an estimate is. Its altitude is NaN while no fix has had one.
func placeOf(e *scheduler.Estimate) (place estimator.Geodetic, known bool) {
	if !e.Valid || e.Frame == nil {
		return place, false
	}
	if place = e.Frame.ToGeodetic(e.Position); !e.HasAltitude {
		place.AltitudeMeters = math.NaN()
	}
	return place, true
}

func appendTick(line []byte, t *record.Tick, hasPower bool) []byte {
	d, miss, integrity := t.Decision, t.Error(), t.Integrity()
	h, v := &integrity.Horizontal, &integrity.Vertical
	place, onEarth := placeOf(&d.Estimate)

	r := row(appendStamp(line, t.Stamp))
	r = r.number(place.LatitudeDegrees, 9, onEarth).number(place.LongitudeDegrees, 9, onEarth).number(place.AltitudeMeters, 3, onEarth)
	r = r.sensors(d, d.Active).sensors(d, d.Failed).sensors(d, d.Bait).sensors(d, d.Removed)
	r = r.meters(t.Estimate()).meters(t.Sigma()).number(r3.Norm(miss.Vec), 3, miss.Known)
	r = r.number(d.ExpectedCost, 5, true).number(d.WorstCost, 5, true).number(t.Elapsed.Seconds(), 3, true)
	r = r.number(h.LevelMeters, 3, h.HasLevel).number(v.LevelMeters, 3, v.HasLevel)
	r = r.number(h.ErrorMeters, 3, h.HasError).number(v.ErrorMeters, 3, v.HasError)
	r = r.names(integrity.Suspects...).names(h.Unchecked...).names(v.Unchecked...)
	r = r.meters(t.Autopilot).number(d.PowerWatts, 4, hasPower).names(h.LimitedBy).names(v.LimitedBy)
	return append(r, '\n')
}

// appendPose appends a line of a TUM trajectory: time, position and quaternion, with its real part last.
func appendPose(line []byte, t *record.Tick) []byte {
	line = appendStamp(line, t.Stamp)
	for _, meters := range t.Estimate().OrNaN() {
		line = strconv.AppendFloat(append(line, ' '), meters, 'f', 4, 64)
	}
	q := t.Decision.Estimate.Attitude
	for _, part := range [...]float64{q.Imag, q.Jmag, q.Kmag, q.Real} {
		line = strconv.AppendFloat(append(line, ' '), part, 'f', 6, 64)
	}
	return append(line, '\n')
}
