package scheduler_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/sensorselector/sensor-selector/internal/testsize"
	"github.com/sensorselector/sensor-selector/scheduler"
)

// These flights give the figures of docs/integrity.md: SENSOR_SELECTOR_FULL=1 go test ./scheduler -run Campaign -v

// overHills leaves the pad at 15 s, and flies east at up to 5 m/s over ground that rises by 20 %.
func overHills(t float64) r3.Vec {
	point := wander(t)
	point.X += 20 * math.Log1p(math.Exp((t-20)/4))
	point.Z += hills(point)
	return point
}

func hills(point r3.Vec) float64 { return 0.2 * 10 * math.Log1p(math.Exp((point.X-60)/10)) }

// sortie is one flight of the campaign, drawn from its seed.
type sortie struct {
	*rig
	episodes  []*episode
	restartAt time.Duration
	words     []string
	fused     map[int]uint64 // By sensor, as of the last tick in which it ran.
}

// drawEpisodes returns one to three lies in a row, the last of which may not end.
//
// The level is for one lie at a time, and a lie lasts until an absolute source has corrected what it did. So 10 s lie
// between two, and away from the pad, where GPS is the only such source, only GPS lies before the last.
func drawEpisodes(random *rand.Rand, last liar, away bool) (episodes []*episode) {
	within := func(least, most int) time.Duration {
		return time.Duration(10*least+random.IntN(10*(most-least))) * 100 * ms
	}
	from := within(12, 25)
	for left := random.IntN(3); left >= 0; left-- {
		e := &episode{liar: last, from: from, until: from + within(5, 30)}
		switch {
		case left > 0 && away:
			e.liar = liars[random.IntN(4)]
		case left > 0:
			e.liar = liars[random.IntN(len(liars))]
		case random.IntN(2) == 0:
			e.until = always
		}
		if e.way = e.ways[random.IntN(len(e.ways))]; random.IntN(3) == 0 {
			e.pauseFrom = from + within(2, 12)
			e.pauseUntil = e.pauseFrom + within(1, 8)
		}
		episodes, from = append(episodes, e), e.until+within(10, 20)
	}
	return episodes
}

func newSortie(t *testing.T, seed uint64) *sortie {
	random := rand.New(rand.NewPCG(seed, 1))
	s := &sortie{restartAt: always, fused: map[int]uint64{}}
	draw := func(word string, oneIn int) bool {
		drawn := random.IntN(oneIn) == 0
		if drawn {
			s.words = append(s.words, word)
		}
		return drawn
	}

	away := draw("away", 3)
	s.episodes = drawEpisodes(random, liars[seed%uint64(len(liars))], away)
	var others []string
	for _, name := range []string{"odometry", "flow"} {
		if draw(name, 3) {
			others = append(others, name)
		}
	}
	for _, e := range s.episodes {
		others = append(others, e.needs...)
	}
	slices.Sort(others)

	config := priced(padVehicle(allSensors, slices.Compact(others)...))
	if slices.ContainsFunc(s.episodes, func(e *episode) bool { return e.name == "a group" }) {
		config.Groups = [][]int{{1, 3, 4, 5, 6, 7, 8, 9}}
	}
	config.TrustStart = draw("trust_start", 2)
	switch {
	case draw("limit", 4):
		meters := 8 + 12*random.Float64()
		config.Budget = scheduler.Budget{HorizontalMeters: meters, VerticalMeters: meters}
	case draw("budget", 6):
		config.Budget.PowerWatts = 6
	case draw("alpha 4", 3):
		config.Alpha, config.Cameras[0].WarmUp = 4, 0
	}

	s.rig = newRig(t, config, seed)
	s.heavyTails, s.givesAcceleration = true, draw("accelerometer", 2)
	velocity := draw("velocity", 2)
	s.each("gps", func(gps *source) { gps.givesVelocity = velocity })
	if away {
		s.path, s.ground = overHills, hills
	}
	for _, e := range s.episodes {
		s.tell(e)
	}
	s.dropWitnesses(random, draw)
	if draw("restart", 4) {
		s.restartAt = time.Duration(random.Int64N(int64(s.end()/(100*ms)))) * 100 * ms
	}
	return s
}

func (s *sortie) end() time.Duration {
	last := s.episodes[len(s.episodes)-1]
	return min(last.until+10*second, last.from+40*second)
}

// dropWitnesses has landmarks and beacons go out of reach, and some device blink or die during the last lie.
func (s *sortie) dropWitnesses(random *rand.Rand, draw func(string, int) bool) {
	for _, prefix := range []string{"tag", "beacon"} {
		s.each(prefix, func(source *source) {
			source.alsoTamper(func(m *message) { m.lost = m.lost || s.position().X > 40 })
		})
	}
	prefix := []string{"tag", "tag", "gps", "odometry", "range"}[random.IntN(5)]
	dies := s.episodes[len(s.episodes)-1].from + time.Duration(random.IntN(20))*second
	if draw(prefix+" blinks", 3) {
		s.each(prefix, func(source *source) {
			source.alsoTamper(func(m *message) { m.lost = m.lost || m.time%(15*second) > 11*second })
		})
	} else if draw(fmt.Sprint(prefix, " dies at ", dies), 2) {
		s.each(prefix, func(source *source) { source.alsoTamper(during(dies, always, lose)) })
	}
}

func (s *sortie) String() string {
	words := fmt.Sprint(s.words, " restart ", s.restartAt)
	for _, e := range s.episodes {
		words += fmt.Sprintf("; %s: %s from %v to %v but for %v to %v", e.name, e.way, e.from, e.until, e.pauseFrom, e.pauseUntil)
	}
	return words
}

// hasWitness reports whether an honest sensor measures each plane in this tick.
func (s *sortie) hasWitness(e *episode) (witnessed [2]bool) {
	for _, i := range s.decision.Active {
		sensor, status := &s.config.Sensors[i], &s.decision.Sensors[i]
		delivered := status.Counts.Fused > s.fused[i]
		s.fused[i] = status.Counts.Fused
		if delivered && !slices.ContainsFunc(e.prefixes, func(p string) bool { return strings.HasPrefix(sensor.Name, p) }) {
			witnessed[0] = witnessed[0] || sensor.Kind != scheduler.Rangefinder && sensor.Kind != scheduler.Barometer
			witnessed[1] = witnessed[1] || sensor.Kind != scheduler.Flow
		}
	}
	return witnessed
}

// fly fails if the error leaves a level. It also fails if the estimate is confidently wrong in a plane, once the node
// has had a suspect during the present lie while that plane had a witness. Only a witness can take that back, by leaving
// no suspect and an estimate that is right.
func (s *sortie) fly(all *coverage) {
	defer func() {
		if s.t.Failed() {
			s.t.Log(s)
		}
	}()
	all.watch(s.rig, s.episodes[0].from)
	watchLevel, present, shown := s.eachTick, s.episodes[0], [2]bool{}
	var lastWitness [2]time.Duration
	s.eachTick = func(d *scheduler.Decision) {
		watchLevel(d)
		if next := slices.IndexFunc(s.episodes, func(e *episode) bool { return e.from == s.now }); next >= 0 {
			present, shown, lastWitness = s.episodes[next], [2]bool{}, [2]time.Duration{}
		}
		for p, witnessed := range s.hasWitness(present) {
			if witnessed {
				lastWitness[p] = s.now
			}
			if isRight := r3.Norm(s.miss()) < 3; s.now-lastWitness[p] <= second {
				shown[p] = len(d.Integrity.Suspects) > 0 || shown[p] && !isRight
			}
			if shown[p] && s.isConfidentlyWrong()[p] {
				s.fatalf("the error is %.1f at a sigma of %.1f and %.1f m", s.miss(), worstSigma(&d.Estimate), s.sigma(2))
			}
		}
		if s.now == s.restartAt {
			s.restart()
		}
	}
	s.rig.fly(s.end())
}

func TestCampaignErrorNeverLeavesTheProtectionLevel(t *testing.T) {
	t.Parallel()
	var lock sync.Mutex
	byLiar := make([]coverage, len(liars))
	t.Run("seed", func(t *testing.T) {
		for seed := range uint64(testsize.Pick(30, 2010)) {
			t.Run(fmt.Sprint(seed), func(t *testing.T) {
				t.Parallel()
				var one coverage
				newSortie(t, seed).fly(&one)
				lock.Lock()
				defer lock.Unlock()
				byLiar[seed%uint64(len(liars))].add(&one)
			})
		}
	})

	var all coverage
	for i, liar := range liars {
		t.Logf("the last liar is %s: %v", liar.name, &byLiar[i])
		all.add(&byLiar[i])
	}
	if t.Logf("all: %v", &all); all.availability(0) < 0.7 {
		t.Error("a level that is mostly missing proves nothing")
	}
}

func TestCampaignHealthyLevelsAreUseful(t *testing.T) {
	for alpha, limitMeters := range map[int]float64{4: 8, allSensors: 6} {
		var all coverage
		for seed := range uint64(testsize.Pick(2, 40)) {
			r := newRig(t, padVehicle(alpha), seed)
			all.watch(r, 2*second)
			r.fly(testsize.Pick(20*second, 120*second))
			r.wantCalm()
			r.wantSuspects()
		}
		if t.Logf("alpha %d: %v", alpha, &all); !(all.median(0) < limitMeters) || all.availability(0) < 1 {
			t.Errorf("alpha %d: want a level in every tick, with a median under %v m", alpha, limitMeters)
		}
	}
}

// gusty adds jerks of up to 8 m/s² to the usual maneuvers.
func gusty(t float64) r3.Vec {
	return r3.Add(wander(t), r3.Vec{X: 0.3 * math.Sin(4*t), Y: 0.1 * math.Sin(7*t+math.Sin(t)), Z: 0.1 * math.Sin(5*t)})
}

// atTwoG circles the pad with a lateral acceleration of 2 g, which it takes some seconds to reach.
func atTwoG(t float64) r3.Vec {
	const radiusMeters, rate = 10, 1.4
	turn := rate * 2 * math.Log1p(math.Exp((t-12)/2))
	return r3.Vec{X: radiusMeters * math.Cos(turn), Y: radiusMeters * math.Sin(turn), Z: 12}
}

// farOut flies away from the pad at 10 m/s, and weaves.
func farOut(t float64) r3.Vec {
	return r3.Add(wander(t), r3.Vec{X: 40 * math.Log1p(math.Exp((t-20)/4))})
}

func TestCampaignHealthyFlightsKeepALevelAndTheirOutput(t *testing.T) {
	t.Parallel()
	for _, test := range []struct {
		name    string
		others  []string
		prepare func(*rig)
		lasts   time.Duration
	}{
		{"gusts", nil, func(r *rig) { r.path = gusty }, time.Minute},
		{"2 g", nil, func(r *rig) { r.path = atTwoG }, time.Minute},
		{"a blinking camera", nil, func(r *rig) {
			r.each("tag", func(s *source) { s.tamper = func(m *message) { m.lost = m.time%(15*second) > 11*second } })
		}, time.Minute},
		{"10 km", []string{"odometry"}, func(r *rig) {
			r.path, r.ground = farOut, func(point r3.Vec) float64 { return -(point.X*point.X + point.Y*point.Y) / (2 * 6.371e6) }
			r.each("tag", func(s *source) { s.tamper = func(m *message) { m.lost = r.position().X > 40 } })
			r.source("baro").bias = func(time.Duration) r3.Vec { return r3.Vec{Z: -r.ground(r.position())} }
		}, testsize.Pick(100*second, 1020*second)},
	} {
		var all coverage
		for seed := range uint64(testsize.Pick(2, 20)) {
			t.Run(fmt.Sprint(test.name, "/", seed), func(t *testing.T) {
				r := newRig(t, padVehicle([...]int{allSensors, 5}[seed/2%2], test.others...), seed)
				r.givesAcceleration = seed%2 == 1
				test.prepare(r)
				all.watch(r, 2*second)
				watchLevel := r.eachTick
				r.eachTick = func(d *scheduler.Decision) {
					if watchLevel(d); r.now >= second && !r.isOutput() {
						r.fatalf("the output stops, at a sigma of %.1f and %.1f m", worstSigma(&d.Estimate), r.sigma(2))
					}
				}
				r.fly(test.lasts)
			})
		}
		if t.Logf("%s: %v", test.name, &all); min(all.availability(0), all.availability(1)) < 0.99 {
			t.Errorf("%s: want both levels in 99 %% of ticks", test.name)
		}
	}
}
