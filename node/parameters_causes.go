package node

import (
	"fmt"
	"slices"
	"strings"

	"github.com/sensorselector/sensor-selector/internal/ros/param"
)

const causePrefix = "cause_probability."

// defineCauses comes after all that decides which causes there are.
func (c *Config) defineCauses(settings []param.Setting) {
	var names []string
	isValid := c.Scheduler.Validate() == nil
	if isValid {
		names = c.Scheduler.CauseNames()
	}

	defined := map[string]bool{}
	define := func(key, description string) (probability float64) {
		defined[key] = true
		c.parameters.Float(&probability, key, 1, description, param.Between(0, 1))
		return probability
	}

	c.Scheduler.CauseProbabilities = map[string]float64{}
	for _, name := range names {
		key := causeKey(name, names)
		if defined[key] {
			continue
		}
		if probability := define(key, fmt.Sprintf("The prior probability that %s lies.", name)); probability < 1 {
			c.Scheduler.CauseProbabilities[name] = probability
		}
	}

	// A dump has a 1 for every cause, and must still load once an edit has taken one away. And while something else is
	// wrong the causes are not known, so none can be called unknown.
	for _, setting := range settings {
		if !strings.HasPrefix(setting.Key, causePrefix) || defined[setting.Key] {
			continue
		}
		isClaim := func(s param.Setting) bool { return s.Key == setting.Key && s.Value != 1.0 }
		if !isValid || !slices.ContainsFunc(settings, isClaim) {
			define(setting.Key, "This vehicle has no such cause.")
		}
	}
}

// causeKey spells a space as an underscore. Where a user's name is spelled the same it takes two, which those never have.
func causeKey(name string, all []string) string {
	spelled := strings.ReplaceAll(name, " ", "_")
	if spelled != name && slices.Contains(all, spelled) {
		spelled = strings.ReplaceAll(name, " ", "__")
	}
	return causePrefix + spelled
}
