package scenario

import (
	"slices"
	"time"

	"github.com/sensorselector/sensor-selector/internal/ros/param"
	"github.com/sensorselector/sensor-selector/sim/internal/yamlfile"
	"github.com/sensorselector/sensor-selector/sim/internal/zone"
)

// The node's parameters that a phase can change.
const (
	PowerBudget     = "power_budget"
	HorizontalLimit = "protection_limit.horizontal"
	VerticalLimit   = "protection_limit.vertical"
)

const (
	maxPhases = 100
	maxWatts  = 1e6
)

// Phase is a part of the flight with a budget or limits of its own. It lasts until a later one begins, or
// while the estimate is in its zone.
type Phase struct {
	Name         string
	Start        time.Duration // It begins no earlier,
	WithinMeters float64       // and once the estimate is this near the pad. Zero is anywhere.
	Zone         zone.Zone
	Parameters   []param.Setting // What it leaves out stays as the phases before it have it.
}

// IsImmediate reports whether the phase waits for nothing.
func (p *Phase) IsImmediate() bool { return p.Start == 0 && p.WithinMeters == 0 && p.Zone == nil }

func readPhases(value yamlfile.Value) (phases []Phase) {
	var latest time.Duration
	for i, item := range value.Items() {
		if i == maxPhases {
			item.Failf("over the limit of %d phases", maxPhases)
			break
		}
		phase := readPhase(item)
		switch {
		case slices.ContainsFunc(phases, func(other Phase) bool { return other.Name == phase.Name }):
			item.Failf("there is already a phase called %.100q", phase.Name)
		case i > 0 && phase.WithinMeters == 0 && phase.Zone == nil && phase.Start <= latest:
			item.Failf("the phase %.100q needs within_m, or a start after %g s, or a zone: phases are listed in order",
				phase.Name, latest.Seconds())
		}
		if phases = append(phases, phase); phase.Zone == nil {
			latest = max(latest, phase.Start)
		}
	}
	return phases
}

func readPhase(item yamlfile.Value) Phase {
	fields := item.Fields("name", "start", "within_m", "zone", PowerBudget, "protection_limit")
	phase := Phase{
		Name:         fields["name"].Required().Text(),
		Start:        fields["start"].Seconds(0, 0),
		WithinMeters: fields["within_m"].Number(0, 0.001, 2*maxStartMeters),
		Zone:         zone.Read(fields["zone"]),
	}
	if phase.Name == "" {
		fields["name"].Failf("name must not be empty")
	}

	set := func(key string, value yamlfile.Value, most float64) {
		if value.Present() {
			phase.Parameters = append(phase.Parameters,
				param.Setting{Key: key, Value: value.Number(0, 0, most), Source: value.Where()})
		}
	}
	limits := fields["protection_limit"].Fields("horizontal", "vertical")
	set(PowerBudget, fields[PowerBudget], maxWatts)
	set(HorizontalLimit, limits["horizontal"], maxLevelMeters)
	set(VerticalLimit, limits["vertical"], maxLevelMeters)
	return phase
}
