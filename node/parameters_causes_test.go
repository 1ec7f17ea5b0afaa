package node

import (
	"fmt"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
)

func TestEveryCauseTakesAProbability(t *testing.T) {
	// The group's name is spelled as that of a built-in cause would be.
	const vehicle = "sensors: [gps0, gps1, vio, tag], tag.position: [0, 0, 0], groups: [all_GPS], all_GPS.members: [gps0, vio]"
	defaults := mustConfigure(t, vehicle)
	if given := defaults.Scheduler.CauseProbabilities; len(given) > 0 {
		t.Errorf("by default the scheduler is given %v", given)
	}

	parameters, want, names := vehicle, map[string]float64{}, defaults.Scheduler.CauseNames()
	for i, name := range names {
		want[name] = 1 / float64(2+i)
		parameters += fmt.Sprintf(", %s: %v", causeKey(name, names), want[name])
	}
	if diff := cmp.Diff(want, mustConfigure(t, parameters).Scheduler.CauseProbabilities); diff != "" {
		t.Error(diff)
	}
	for _, key := range []string{"gps0", "camera", "the_heading", "all_GPS", "all__GPS"} {
		if !strings.Contains(parameters, causePrefix+key+":") {
			t.Errorf("there is no %s in %s", key, parameters)
		}
	}
}

func TestAWrongProbabilityIsRefusedByName(t *testing.T) {
	for parameters, want := range map[string]string{
		"cause_probability.gps0: 1.5":          "cause_probability.gps0 must be a finite number, from 0 to 1; got 1.5",
		"cause_probability.gps0: 1 %":          "cause_probability.gps0 must be a finite number",
		"cause_probability: {all GPS: 0.01}":   "the nearest is cause_probability.all_GPS",
		"cause_probability: {all_gps: 0.01}":   "the nearest is cause_probability.all_GPS",
		"cause_probability: 0.01":              "is a group of parameters",
		"cause_probability.gps0: 0.1, beta: 9": "beta is 9",
	} {
		_, err := configure(parameters)
		if err == nil || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), "\n") {
			t.Errorf("%s: got %v, want only %q", parameters, err, want)
		}
	}
}

func TestADumpStillLoadsWhenACauseHasGone(t *testing.T) {
	config := mustConfigure(t, "sensors: [gps0], cause_probability.camera: 1.0")
	if len(config.Warnings) > 0 || len(config.Scheduler.CauseProbabilities) > 0 {
		t.Errorf("got %q and %v", config.Warnings, config.Scheduler.CauseProbabilities)
	}
}
