package study

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"strconv"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/sensorselector/sensor-selector/estimator"
	"github.com/sensorselector/sensor-selector/internal/energy"
	"github.com/sensorselector/sensor-selector/internal/protection"
	"github.com/sensorselector/sensor-selector/internal/recording/mcap"
	"github.com/sensorselector/sensor-selector/internal/ros/cdr"
	"github.com/sensorselector/sensor-selector/internal/ros/rosidl"
	"github.com/sensorselector/sensor-selector/internal/staging"
	"github.com/sensorselector/sensor-selector/msgs"
	"github.com/sensorselector/sensor-selector/node"
	"github.com/sensorselector/sensor-selector/scheduler"
)

// The channels of the results file.
const (
	selectionTopic = iota
	odometryTopic
	fixTopic
	diagnosticsTopic
	integrityTopic
	topicCount
)

// Every field is a number or a list of sensors or causes, whose names the node holds to letters, digits,
// underscores and spaces. So nothing needs quotes, and no spreadsheet finds a formula.
const csvHeader = "time,latitude,longitude,altitude,active,failed,bait,removed," +
	"east,north,up,sigma_east,sigma_north,sigma_up,error,expected_cost,worst_cost,elapsed," +
	"protection_horizontal,protection_vertical,error_horizontal,error_vertical," +
	"suspects,unchecked_horizontal,unchecked_vertical,autopilot_east,autopilot_north,autopilot_up,power\n"

// tickOutput writes the main run to ticks.csv and results.mcap as it goes. A nil one writes nothing.
type tickOutput struct {
	config   *node.Config
	hasPower bool
	csv, tum io.Writer
	bag      *mcap.Writer
	channels [topicCount]mcap.ChannelID

	now    time.Duration
	buffer []byte
	fix    msgs.NavSatFix
	err    error
}

func newTickOutput(folder *staging.Folder, config *node.Config) (*tickOutput, error) {
	csv, err := folder.Create(TicksFile)
	if err != nil {
		return nil, err
	}
	tum, err := folder.Create(TrajectoryFile)
	if err != nil {
		return nil, err
	}
	bag, err := folder.Create(ResultsFile)
	if err != nil {
		return nil, err
	}

	o := &tickOutput{config: config, csv: csv, tum: tum, bag: mcap.NewWriter(bag, mcap.Options{Compress: true})}
	o.hasPower = energy.AllOnWatts(&config.Scheduler) > 0
	for i, channel := range [topicCount]struct {
		topic   string
		message msgs.Message
	}{
		selectionTopic:   {config.Name + "/selection", &msgs.Selection{}},
		odometryTopic:    {config.Name + "/odometry", &msgs.Odometry{}},
		fixTopic:         {config.Name + "/estimated_fix", &msgs.NavSatFix{}},
		integrityTopic:   {config.Name + "/integrity", &msgs.Integrity{}},
		diagnosticsTopic: {"/diagnostics", &msgs.DiagnosticArray{}},
	} {
		o.channels[i], err = o.bag.AddChannel(mcap.Channel{
			Topic: channel.topic, Type: channel.message.TypeName(), Schema: rosidl.Schema(channel.message),
			Metadata: map[string]string{"offered_qos_profiles": "", "topic_type_hash": rosidl.Hash(channel.message)},
		})
		if err != nil {
			return nil, err
		}
	}
	_, err = io.WriteString(csv, csvHeader)
	return o, err
}

func (o *tickOutput) beginTick(now time.Duration) {
	if o != nil {
		o.now = now
	}
}

func (o *tickOutput) publish(topic int, message msgs.Message) {
	if o != nil && o.err == nil {
		o.buffer = cdr.Append(o.buffer[:0], message)
		o.err = o.bag.WriteMessage(o.channels[topic], o.now, o.buffer)
	}
}

func (o *tickOutput) endTick(t *tick, d *scheduler.Decision, position r3.Vec, integrity *protection.Tick) error {
	if o == nil {
		return nil
	}

	place := estimator.Geodetic{LatitudeDegrees: math.NaN(), LongitudeDegrees: math.NaN(), AltitudeMeters: math.NaN()}
	if e := &d.Estimate; e.Valid && e.Frame != nil {
		if place = e.Frame.ToGeodetic(e.Position); !e.HasAltitude {
			place.AltitudeMeters = math.NaN()
		}
		o.publishFix(place, e)
	}

	if q := d.Estimate.Attitude; d.Estimate.Valid && o.err == nil {
		_, o.err = fmt.Fprintf(o.tum, "%d.%06d %.4f %.4f %.4f %.6f %.6f %.6f %.6f\n", t.time/time.Second, t.time%time.Second/time.Microsecond,
			position.X, position.Y, position.Z, q.Imag, q.Jmag, q.Kmag, q.Real)
	}
	if o.err == nil {
		o.buffer = appendIntegrity(o.appendRow(o.buffer[:0], t, d, place, position), integrity)
		o.buffer = append(o.appendPower(appendAutopilot(o.buffer, &t.baseline), d), '\n')
		_, o.err = o.csv.Write(o.buffer)
	}
	return o.err
}

func (o *tickOutput) publishFix(place estimator.Geodetic, e *scheduler.Estimate) {
	o.fix = msgs.NavSatFix{
		Header:   msgs.Header{Stamp: msgs.NewTime(o.now), FrameID: "base_link"},
		Latitude: place.LatitudeDegrees, Longitude: place.LongitudeDegrees, Altitude: place.AltitudeMeters,
		PositionCovarianceType: msgs.CovarianceTypeKnown,
	}
	for axis := range 3 {
		copy(o.fix.PositionCovariance[3*axis:], e.Covariance[axis][:3])
	}
	o.publish(fixTopic, &o.fix)
}

func (o *tickOutput) appendRow(row []byte, t *tick, d *scheduler.Decision, place estimator.Geodetic, position r3.Vec) []byte {
	row = fmt.Appendf(row, "%d.%06d", t.time/time.Second, t.time%time.Second/time.Microsecond)
	row = appendNumber(appendNumber(row, place.LatitudeDegrees, 9), place.LongitudeDegrees, 9)
	row = appendNumber(row, place.AltitudeMeters, 3)

	for _, sensors := range [...][]int{d.Active, d.Failed, d.Bait, d.Removed} {
		row = append(row, ',')
		for i, sensor := range sensors {
			if i > 0 {
				row = append(row, ';')
			}
			row = append(row, o.config.Sensors[sensor].Name...)
		}
	}

	covariance, miss := &d.Estimate.Covariance, math.NaN()
	if t.baseline.known {
		miss = r3.Norm(r3.Sub(position, t.baseline.position))
	}
	for _, meters := range [...]float64{
		position.X, position.Y, position.Z,
		math.Sqrt(covariance[0][0]), math.Sqrt(covariance[1][1]), math.Sqrt(covariance[2][2]), miss,
	} {
		if !d.Estimate.Valid {
			meters = math.NaN()
		}
		row = appendNumber(row, meters, 3)
	}

	row = appendNumber(appendNumber(row, d.ExpectedCost, 5), d.WorstCost, 5)
	return appendNumber(row, t.elapsed.Seconds(), 3)
}

func (o *tickOutput) appendPower(row []byte, d *scheduler.Decision) []byte {
	if !o.hasPower {
		return append(row, ',')
	}
	return appendNumber(row, d.PowerWatts, 4)
}

// appendNumber appends a comma, and the number unless it is unknown.
func appendNumber(row []byte, value float64, decimals int) []byte {
	if row = append(row, ','); !Figure(value).known() {
		return row
	}
	return strconv.AppendFloat(row, value, 'f', decimals, 64)
}

// checkOutFolder refuses to replace the recording or the truth, as a replay of an earlier result could.
func (s *study) checkOutFolder() error {
	inputs := s.flight.Recording.Files()
	if s.truth.file != nil {
		inputs = append(inputs, s.TruthTopic)
	}
	for _, name := range []string{ResultsFile, TrajectoryFile, TicksFile} {
		existing, _ := os.Stat(filepath.Join(s.OutFolder, name)) // Nil is the same as no file.
		for _, path := range inputs {
			if input, err := os.Stat(path); err == nil && os.SameFile(input, existing) {
				return fmt.Errorf("the results would replace %s: choose another --out", path)
			}
		}
	}
	return nil
}

func (s *study) writeResults(ctx context.Context, folder *staging.Folder, result *Result) error {
	if err := s.main.output.bag.Close(); err != nil {
		return err
	}

	for _, file := range []struct {
		name  string
		write func(io.Writer) error
	}{{SummaryFile, result.WriteJSON}, {ReportFile, s.page(result).Write}} {
		out, err := folder.Create(file.name)
		if err == nil {
			err = file.write(out)
		}
		if err != nil {
			return err
		}
	}

	if err := ctx.Err(); err != nil {
		return err
	}
	return folder.Commit()
}

// WriteJSON writes the result as summary.json has it.
func (r *Result) WriteJSON(out io.Writer) error {
	encoder := json.NewEncoder(out)
	encoder.SetIndent("", "  ")
	return encoder.Encode(r)
}
