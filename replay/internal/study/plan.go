package study

import (
	"fmt"
	"slices"
	"time"

	"github.com/sensorselector/sensor-selector/internal/record"
	"github.com/sensorselector/sensor-selector/replay/internal/playback"
	"github.com/sensorselector/sensor-selector/scheduler"
	"github.com/sensorselector/sensor-selector/selection"
)

// AllSensors is the policy that selects nothing away.
const AllSensors = "all"

// Failures names what goes wrong in a run, on top of what went wrong in the recording.
type Failures string

// The kinds of failure.
const (
	Recorded Failures = "recorded" // Nothing more.
	Injected Failures = "faults"   // The fault file.
	Attacked Failures = "attacker" // The worst β of every selection.
)

// Variant is the settings of one run.
type Variant struct {
	Policy   string   `json:"policy"`
	Alpha    int      `json:"alpha"`
	Beta     int      `json:"beta"`
	Failures Failures `json:"failures"`
	Budget
}

// fullStudyTicks is how many ticks, over all runs, the default comparison may take before it is thinned out.
const fullStudyTicks = 400_000

// plan returns the main run, whose ticks are written out, and the runs to compare it with.
//
// What the options leave open is filled in: all policies, every α, the parameters' β, and, if neither
// policies nor α were given, the attacker as well. A long flight gets fewer α, and the other policies at one α.
// With a budget or a limit, α stays as the parameters have it, and the attacker is not added. Under a limit no policy
// chooses the devices, so the other policies are not added either.
func (s *study) plan() (main Variant, all []Variant) {
	sensors, tuning := len(s.config.Sensors), s.config.Scheduler.Tuning
	policies, alphas, betas := s.Policies, capped(s.Alphas, sensors), capped(s.Betas, sensors)
	if len(policies) == 0 {
		policies = []string{tuning.Policy.String()}
		for _, policy := range selection.Policies() {
			if policy != tuning.Policy && !s.isLimited() {
				policies = append(policies, policy.String())
			}
		}
	}

	main = Variant{policies[0], preferred(alphas, min(tuning.Alpha, sensors)), 0, s.conditions()[0], s.mainBudget()}
	main.Beta = preferred(betas, min(tuning.Beta, main.Alpha))
	if len(betas) == 0 {
		betas = []int{main.Beta}
	}

	if len(alphas) == 0 && s.isBudgeted() {
		alphas = []int{main.Alpha}
	}
	rivalAlphas := alphas
	if len(alphas) == 0 {
		alphas, rivalAlphas = s.defaultAlphas(main.Alpha, len(policies)*len(betas))
	}

	main = s.normalized(main)
	all = []Variant{main}
	for _, failures := range s.conditions() {
		for _, beta := range betas {
			for _, budget := range s.budgets {
				if len(all) > s.maxRuns() {
					return main, all
				}
				all = s.includeSweeps(all, Variant{Beta: beta, Failures: failures, Budget: budget}, policies, alphas, rivalAlphas)
			}
			all = s.include(all, Variant{Policy: AllSensors, Beta: beta, Failures: failures})
		}
	}
	return main, all
}

// includeSweeps adds a run like v for each policy and α. The policies after the first have only the rivals' α.
func (s *study) includeSweeps(all []Variant, v Variant, policies []string, alphas, rivalAlphas []int) []Variant {
	for _, v.Policy = range policies {
		for _, v.Alpha = range alphas {
			if v.Policy == policies[0] || slices.Contains(rivalAlphas, v.Alpha) {
				all = s.include(all, v)
			}
		}
	}
	return all
}

// capped drops the values that all mean the same: every sensor.
func capped(values []int, sensors int) (result []int) {
	for _, value := range values {
		result = append(result, min(value, sensors))
	}
	slices.Sort(result)
	return slices.Compact(result)
}

// preferred returns the parameters' value if the list allows it, and else the largest in the list.
func preferred[N int | float64](list []N, value N) N {
	if len(list) == 0 || slices.Contains(list, value) {
		return value
	}
	return slices.Max(list)
}

func (s *study) conditions() (conditions []Failures) {
	if s.FaultsPath != "" {
		conditions = append(conditions, Injected)
	}
	if s.Attacker {
		conditions = append(conditions, Attacked)
	}

	switch {
	case len(conditions) > 0:
		return conditions
	case len(s.Policies) == 0 && len(s.Alphas) == 0 && !s.isBudgeted():
		return []Failures{Recorded, Attacked}
	default:
		return []Failures{Recorded}
	}
}

func (s *study) defaultAlphas(mainAlpha, runsPerAlpha int) (alphas, rivalAlphas []int) {
	sensors := len(s.config.Sensors)
	if s.expectedTicks()*sensors*runsPerAlpha*len(s.conditions()) <= fullStudyTicks && sensors <= 16 {
		for alpha := 1; alpha < sensors; alpha++ {
			alphas = append(alphas, alpha)
		}
		return alphas, alphas
	}

	if mainAlpha >= sensors {
		mainAlpha = (sensors + 1) / 2
	}
	alphas = []int{mainAlpha}
	for alpha := 1; alpha < sensors; alpha += max(1, alpha/2) {
		alphas = append(alphas, alpha)
	}
	slices.Sort(alphas)
	return alphas, []int{mainAlpha}
}

// span returns the first and the last log time of the topics in use.
func (s *study) span() (first, last time.Duration) {
	var topics []*playback.Topic
	for _, source := range s.sources {
		topics = append(topics, source.stream.Topic)
	}
	first, last, _ = playback.Span(topics)
	return first, last
}

func (s *study) expectedTicks() int {
	first, last := s.span()
	return int(min((last-first)/s.config.Scheduler.TickPeriod, fullStudyTicks))
}

// normalized gives one name to the runs that are the same. With room and power for all sensors no policy has a choice.
func (s *study) normalized(v Variant) Variant {
	if sensors := len(s.config.Sensors); v.Policy == AllSensors || v.Alpha >= sensors && v.Budget == (Budget{}) {
		v.Policy, v.Alpha, v.Beta, v.Budget = AllSensors, sensors, min(v.Beta, sensors), Budget{}
	}
	return v
}

// include adds a run unless it is there already, cannot be, or has a foregone result.
func (s *study) include(all []Variant, v Variant) []Variant {
	v = s.normalized(v)
	tuning, err := s.tuning(v)
	pointless := v.Failures == Attacked && (v.Alpha <= v.Beta || v.Beta == 0 && len(s.Betas) == 0)
	if err != nil || pointless || tuning.Validate(s.config.Scheduler.Sensors) != nil {
		return all
	}
	if slices.Contains(all, v) || v.isReference() && slices.ContainsFunc(all, Variant.isReference) {
		return all
	}
	return append(all, v)
}

func (v Variant) isReference() bool { return v.Policy == AllSensors && v.Failures == Recorded }

func (s *study) tuning(v Variant) (tuning scheduler.Tuning, err error) {
	tuning = scheduler.Tuning{Alpha: v.Alpha, Beta: v.Beta, Policy: s.config.Scheduler.Policy}
	if v.Policy != AllSensors {
		tuning.Policy, err = selection.ParsePolicy(v.Policy)
	}
	return tuning, err
}

func (s *study) makeLanes() error {
	for _, policy := range s.Policies {
		if _, err := s.tuning(Variant{Policy: policy}); err != nil {
			return fmt.Errorf("--policy: %w, or %s", err, AllSensors)
		}
	}

	main, variants := s.plan()
	if len(variants) > s.maxRuns() {
		return s.tooManyRuns()
	}
	tuning, _ := s.tuning(main) // Its policy has passed above.
	if err := tuning.Validate(s.config.Scheduler.Sensors); err != nil {
		return fmt.Errorf("%s: %w", main.describe(), err)
	}
	asFlown := s.flight.Recorder != nil && s.ParametersPath == "" && s.Seed == nil && s.given == givenBounds{} &&
		main == s.flownVariant()
	if asFlown && main.isReference() {
		variants = append(variants, main) // The flight may change its tuning, and the reference must not follow.
	}
	variants = s.include(variants, Variant{Policy: AllSensors, Failures: Recorded})

	for _, variant := range variants {
		// Only a run that the verdict may name needs pictures.
		l := newLane(s, variant, record.FiguresOnly)
		if s.inLeadingSweep(variant, main) {
			l.detail = record.Sketch
		}
		if variant.isReference() {
			s.reference = l
		}
		s.lanes = append(s.lanes, l)
	}

	s.main, s.reference.setsBaseline = s.lanes[0], true
	s.main.detail = record.Full
	if asFlown {
		s.main.match = &Match{}
	}
	return nil
}

func (s *study) flownVariant() Variant {
	c := &s.config.Scheduler
	return s.normalized(Variant{c.Policy.String(), min(c.Alpha, len(c.Sensors)), c.Beta, Recorded, Budget(c.Budget)})
}

// leadingPolicy is the one whose sweep of α the verdict is about.
func (s *study) leadingPolicy() string {
	if len(s.Policies) > 0 {
		return s.Policies[0]
	}
	return s.config.Scheduler.Policy.String()
}

func (s *study) inLeadingSweep(v, main Variant) bool {
	leads := v.Policy == s.leadingPolicy() && v.Budget == main.Budget
	return (leads || v.Policy == AllSensors) && (v.Beta == main.Beta || v.isReference())
}

// describe names a run in a few words.
func (v Variant) describe() string {
	words := fmt.Sprintf("%s, α = %d, β = %d", v.Policy, v.Alpha, v.Beta) + v.Budget.describe()
	if v.Policy == AllSensors {
		words = "all sensors"
	}

	switch {
	case v.Failures == Injected:
		return words + ", faults injected"
	case v.Failures == Attacked && v.Policy == AllSensors:
		return fmt.Sprintf("%s, β = %d, attacked", words, v.Beta)
	case v.Failures == Attacked:
		return words + ", attacked"
	default:
		return words
	}
}
