package sim

import (
	"cmp"
	"context"
	"fmt"
	"path/filepath"
	"slices"

	"github.com/sensorselector/sensor-selector/internal/results"
	"github.com/sensorselector/sensor-selector/node"
	"github.com/sensorselector/sensor-selector/scheduler"
	"github.com/sensorselector/sensor-selector/sim/fault"
	"github.com/sensorselector/sensor-selector/sim/internal/preflight"
	"github.com/sensorselector/sensor-selector/sim/internal/rig"
)

// usualHoverWatts suits a multirotor of about the simulated mass.
const usualHoverWatts = 200

// PreflightOptions describe a prediction. Of the Options, those that choose and pace a simulator have no effect.
type PreflightOptions struct {
	Options
	HoverWatts float64 // What the vehicle draws without its sensors. Zero is 200.

	Trade          bool   // Also try the vehicle without each of its devices, and find the cheapest set that holds.
	CandidatesFile string // A parameter file with further sensors for the trade study, which it implies.
}

// Prediction is the outcome of [Preflight]. Its JSON is what `preflight --json` prints.
type Prediction = preflight.Prediction

// Preflight predicts the protection levels and the energy of a flight. A limit that cannot be held is a result, and
// not an error.
func Preflight(ctx context.Context, o PreflightOptions) (*Prediction, error) {
	if !(o.HoverWatts >= 0 && o.HoverWatts <= 1e6) {
		return nil, fmt.Errorf("the hover power must be from 0 to 1000000 W; got %g", o.HoverWatts)
	}
	o.Simulator, o.Executable, o.GUI, o.Speed = Builtin, "", false, 0
	m, err := prepare(o.Options)
	if err != nil {
		return nil, err
	}
	fitted := preflight.Vehicle{Plan: m.plan, Config: m.config}
	extended := fitted
	if o.CandidatesFile != "" {
		if extended, err = m.withCandidates(o.CandidatesFile); err != nil {
			return nil, err
		}
	}
	m.warn()

	if err := m.openFiles(); err != nil {
		return nil, err
	}
	defer m.plan.Files.Discard()
	p, err := preflight.Predict(ctx, m.plan, m.config, cmp.Or(o.HoverWatts, usualHoverWatts))
	if err == nil && (o.Trade || o.CandidatesFile != "") {
		err = p.Study(ctx, fitted, extended)
	}
	if err != nil || m.plan.Files == nil {
		return p, err
	}

	p.Report = filepath.Join(m.Out, results.ReportFile)
	page := p.Page()
	page.Origin = m.origin(o.CandidatesFile)
	return p, m.plan.Files.Finish(ctx, page, p)
}

// withCandidates returns the vehicle with the further sensors of a parameter file. What that file says of the
// vehicle's own parameters does not count, so it may be a copy of the vehicle's with sensors added.
func (m *mission) withCandidates(path string) (v preflight.Vehicle, err error) {
	offered, err := m.readParameters(path)
	if err != nil {
		return v, err
	}
	believed, added := rig.Extend(m.config, offered.Stated)
	if len(added) == 0 {
		return v, fmt.Errorf("%s has no candidate: its list of sensors must name one that the vehicle lacks", path)
	}
	if v.Config, err = node.Configure(selectorName, believed); err != nil {
		return v, err
	}

	whole := rig.Description{Actual: slices.Concat(offered.Actual, m.actual)}
	whole.Stated, _ = rig.Extend(m.plan.Design.Stated, offered.Stated)
	v.Plan = m.plan
	if v.Plan.Design, err = whole.Design(m.plan.Design.Surroundings); err != nil {
		return v, err
	}
	for _, phase := range m.plan.Phases {
		if err := phase.Budget.Validate(&v.Config.Scheduler); err != nil {
			return v, fmt.Errorf("%s: in the phase %.100q: %w", path, phase.Name, err)
		}
	}
	v.Plan.Selector.Sensors, v.Plan.Scenario = fault.SensorsOf(v.Config), new(*m.plan.Scenario)
	v.Plan.Scenario.Faults = m.underOneSky(v.Config)
	return v, nil
}

// underOneSky returns the faults, of which those that hit all of the vehicle's receivers hit the candidate ones too.
func (m *mission) underOneSky(extended *node.Config) []fault.Fault {
	own, all := receivers(m.config), receivers(extended)
	faults := slices.Clone(m.plan.Scenario.Faults)
	for i, f := range faults {
		hit, _ := f.Targets(m.plan.Selector.Sensors) // They have been checked.
		if len(own) > 0 && len(f.Sensors) > 0 && !slices.ContainsFunc(own, func(name string) bool { return !slices.Contains(hit, name) }) {
			faults[i].Sensors = slices.Concat(f.Sensors, all[len(own):])
		}
	}
	return faults
}

func receivers(config *node.Config) (names []string) {
	for _, sensor := range config.Scheduler.Sensors {
		if sensor.Kind == scheduler.GPS {
			names = append(names, sensor.Name)
		}
	}
	return names
}
