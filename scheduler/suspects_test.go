package scheduler_test

import (
	"fmt"
	"math"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/sensorselector/sensor-selector/internal/testsize"
)

// These flights give the figures of docs/fault-detection.md: SENSOR_SELECTOR_FULL=1 go test ./scheduler -run Suspects -v

func TestEachLieLeavesItsSuspects(t *testing.T) {
	t.Parallel()
	const from = 15 * second
	bias := func(prefix string, bias func(time.Duration) r3.Vec) func(*rig) {
		return func(r *rig) { r.each(prefix, func(s *source) { s.bias = bias }) }
	}
	duplicate := jumpBy(r3.Vec{X: 6}, 0, always)
	jump, drift, odometry := jumpBy(r3.Vec{X: 8}, from, always), driftAt(r3.Vec{Y: 0.5}, from), []string{"odometry"}

	for _, test := range []struct {
		name     string
		others   []string
		inject   func(*rig)
		benched  string // The start of the names of those that may be at the end.
		suspects []string
		words    string
	}{
		{"the camera jumps", nil, bias("tag", jump), "tag", []string{"camera"}, "jumped by"},
		{"the image freezes", nil, func(r *rig) { r.each("tag", func(s *source) { s.tamper = during(from, always, freeze()) }) }, "tag", []string{"camera"}, "frozen"},
		{"the heading drifts to 34°", nil, func(r *rig) {
			r.headingError = func(t time.Duration) float64 { return 0.6 * min(max(0, (t-from).Seconds()/20), 1) }
		}, "tag", []string{"camera"}, "heading is wrong"},
		{"the heading is 90° off", nil, func(r *rig) {
			r.headingError = func(time.Duration) float64 { return math.Pi / 2 }
		}, "tag", []string{"camera"}, "heading is wrong"},
		{"the tag size is 25 % off", nil, func(r *rig) { r.each("tag", func(s *source) { s.tamper = scaleImage(1.25) }) }, "tag", []string{"camera"}, "tag size"},
		{"one tag has a duplicate", nil, bias("tag2", duplicate), "tag2", []string{"tag2"}, "duplicate"},
		{"one receiver jumps", nil, bias("gps1", jump), "gps1", []string{"gps1"}, "jumped by"},
		{"one receiver drifts", nil, bias("gps0", drift), "gps0", []string{"gps0"}, "drifted"},
		{"both receivers jump", nil, bias("gps", jump), "gps", []string{"all GPS"}, "jumped by"},
		{"both receivers drift", nil, bias("gps", drift), "gps", []string{"all GPS", "camera"}, "cannot tell"},
		{"the camera drifts, beside odometry", odometry, bias("tag", drift), "tag", []string{"camera"}, "drifted"},
		{"both receivers drift, beside odometry", odometry, bias("gps", drift), "gps", []string{"all GPS"}, "benched"},
		{"odometry drifts", odometry, bias("odometry", drift), "odometry", []string{"odometry"}, "drifted"},
	} {
		for _, alpha := range testsize.Pick([]int{4}, []int{4, allSensors}) {
			worstMeters, flights := 0.0, testsize.Pick(1, 20)
			for seed := range uint64(flights) {
				t.Run(fmt.Sprintf("%s/%d/%d", test.name, alpha, seed), func(t *testing.T) {
					r := newRig(t, padVehicle(alpha, test.others...), seed)
					test.inject(r)
					r.fly(from + testsize.Pick(35*second, 60*second))

					worstMeters = max(worstMeters, math.Hypot(r.miss().X, r.miss().Y))
					r.wantNear("the error", math.Hypot(r.miss().X, r.miss().Y), 0, 3)
					r.wantSuspects(test.suspects...)
					if !strings.Contains(r.story(), test.words) {
						r.fatalf("nothing says %q", test.words)
					}
					for _, name := range r.failedNames() {
						if !strings.HasPrefix(name, test.benched) && (test.others == nil || r.status(name).State.Failed()) {
							r.fatalf("%s was benched", name)
						}
					}
				})
			}
			t.Logf("%s, alpha %d: ends within %.1f m in %d flights", test.name, alpha, worstMeters, flights)
		}
	}
}
