package study

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/sensorselector/sensor-selector/internal/blackbox"
	"github.com/sensorselector/sensor-selector/internal/energy"
	"github.com/sensorselector/sensor-selector/internal/report"
	"github.com/sensorselector/sensor-selector/internal/ros/param"
	"github.com/sensorselector/sensor-selector/scheduler"
)

// Budget is the power budget and the protection limits with which a run starts. Zero is none.
type Budget struct {
	PowerWatts       float64 `json:"power_budget_w,omitempty"`
	HorizontalMeters float64 `json:"limit_horizontal_m,omitempty"`
	VerticalMeters   float64 `json:"limit_vertical_m,omitempty"`
}

// describe gives each bound that is set, after a comma.
func (b Budget) describe() string {
	var words strings.Builder
	add := func(format string, value float64) {
		if value > 0 {
			fmt.Fprintf(&words, format, value)
		}
	}
	add(", budget %g W", b.PowerWatts)
	add(", limit %g m", b.HorizontalMeters)
	add(", vertical limit %g m", b.VerticalMeters)
	return words.String()
}

// findBudgets combines the options' lists. One that is empty has the parameter's value.
func (s *study) findBudgets() error {
	config := &s.config.Scheduler
	if slices.ContainsFunc(s.PowerBudgets, func(watts float64) bool { return watts > 0 }) && energy.AllOnWatts(config) == 0 {
		return errors.New("--power-budget needs the power of the devices: give --params a file with lines such as " +
			s.config.Sensors[0].Name + ".power: 0.5")
	}

	orParameter := func(list []float64, value float64) []float64 {
		if len(list) == 0 {
			return []float64{value}
		}
		return list
	}
	for _, watts := range orParameter(s.PowerBudgets, config.Budget.PowerWatts) {
		for _, horizontal := range orParameter(s.HorizontalLimits, config.Budget.HorizontalMeters) {
			for _, vertical := range orParameter(s.VerticalLimits, config.Budget.VerticalMeters) {
				budget := Budget{watts, horizontal, vertical}
				if err := scheduler.Budget(budget).Validate(config); err != nil {
					return err
				}
				if s.budgets = append(s.budgets, budget); len(s.budgets) > s.maxRuns() {
					return s.tooManyRuns()
				}
			}
		}
	}
	return nil
}

func (s *study) mainBudget() Budget {
	given := s.config.Scheduler.Budget
	return Budget{
		preferred(s.PowerBudgets, given.PowerWatts),
		preferred(s.HorizontalLimits, given.HorizontalMeters), preferred(s.VerticalLimits, given.VerticalMeters),
	}
}

// isBudgeted reports whether some run has a budget or a limit. The study is then about those, and not about α.
func (s *study) isBudgeted() bool {
	return slices.ContainsFunc(s.budgets, func(b Budget) bool { return b != Budget{} })
}

// isLimited reports whether every budget comes with a protection limit.
func (s *study) isLimited() bool {
	return !slices.ContainsFunc(s.budgets, func(b Budget) bool { return b.HorizontalMeters == 0 && b.VerticalMeters == 0 })
}

// givenBounds says which bounds the user gave. A recorded flight's changes of those do not count.
type givenBounds struct{ power, horizontal, vertical bool }

func (g *givenBounds) note(settings []param.Setting) {
	for _, setting := range settings {
		g.power = g.power || setting.Key == "power_budget"
		g.horizontal = g.horizontal || setting.Key == "protection_limit.horizontal"
		g.vertical = g.vertical || setting.Key == "protection_limit.vertical"
	}
}

// followBudget takes a change of budget that a flight recorder noted. All sensors stay unbound, and are only measured
// against the new limits.
func (l *lane) followBudget(topic string, change *blackbox.Budget, now time.Duration) {
	given := l.study.given
	if !given.power {
		l.bounds.PowerWatts = change.PowerWatts
	}
	if !given.horizontal {
		l.bounds.HorizontalMeters = change.HorizontalMeters
	}
	if !given.vertical {
		l.bounds.VerticalMeters = change.VerticalMeters
	}
	if l.Policy != AllSensors || l.match != nil {
		l.core.HandleMessage(topic, new(blackbox.Budget(l.bounds)), now)
	}
}

func (s *study) budgetChangesSentence() string {
	if !slices.ContainsFunc(s.sources, func(known source) bool { return known.use&asBudget != 0 }) {
		return ""
	}
	return "The budget or the limits changed in flight. The runs follow each that was not given anew, and are named as they began."
}

// thriftSentence answers: which of the budgets and limits that were tried is the cheapest that is enough?
func (s *study) thriftSentence(r *Result) string {
	if len(s.budgets) < 2 || s.leadingPolicy() == AllSensors {
		return ""
	}
	var best *RunResult
	for i := range r.Runs {
		run, main := &r.Runs[i], &r.Runs[0]
		counts := run.Policy == s.leadingPolicy() && run.Failures == main.Failures && run.Energy != nil
		if counts && s.isEnough(r, run) && (best == nil || run.Energy.Share < best.Energy.Share) {
			best = run
		}
	}
	if best == nil {
		return fmt.Sprintf("None of the budgets and limits both keeps the protection level and stays within %v m RMS of %s.",
			s.enoughMeters(r), s.truth.name())
	}

	words := fmt.Sprintf("The cheapest run within the tolerance (%s) keeps within %v m RMS of %s%s",
		best.describe(), best.Error.RMS, s.truth.name(), energyClause(best))
	if held := best.Integrity.LimitHeld; held != nil {
		words += ", and holds its limit " + report.FinePercent(*held) + " of the time"
	}
	return words + "."
}

func energyClause(run *RunResult) string {
	if run.Energy == nil {
		return ""
	}
	return " on " + report.Percent(run.Energy.Share) + " of the energy of all sensors on"
}

// trades are the runs that have the main run's failures, if their power is known.
func (r *Result) trades() (trades []report.Trade) {
	for i := range r.Runs {
		if run := &r.Runs[i]; run.Energy != nil && run.Failures == r.Runs[0].Failures {
			trades = append(trades, report.Trade{
				Name: run.describe(), Policy: run.Policy, MeanWatts: run.Energy.MeanWatts, Integrity: &run.Integrity,
			})
		}
	}
	return trades
}
