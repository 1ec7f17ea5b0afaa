package sensors

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/sensorselector/sensor-selector/estimator"
	"github.com/sensorselector/sensor-selector/scheduler/internal/belief"
	"github.com/sensorselector/sensor-selector/scheduler/internal/health"
	"github.com/sensorselector/sensor-selector/scheduler/internal/integrity"
	"github.com/sensorselector/sensor-selector/scheduler/internal/journal"
	"github.com/sensorselector/sensor-selector/scheduler/internal/monitor"
)

// Design describes a vehicle. Package scheduler explains its fields.
type Design struct {
	Specs         []Spec
	CameraSpecs   []CameraSpec
	RadioSupplies map[string]health.Supply
	Groups        [][]int
	GroupNames    []string
	Origin        *estimator.Geodetic
	AssumeLevel   bool
	Window        time.Duration // How far back a reading may reach.
}

// Check returns the first reason why such a vehicle cannot be flown.
func (d *Design) Check() error {
	if o := d.Origin; o != nil && !(onEarth(*o) && !(math.Abs(o.AltitudeMeters) > maxHeightMeters)) {
		return fmt.Errorf("origin %v is not a latitude, a longitude and a height", *o)
	}

	names, receivers := make(map[string]bool, len(d.Specs)), 0
	for i := range d.Specs {
		s := &d.Specs[i]
		if s.Name == "" || names[s.Name] {
			return fmt.Errorf("sensor %d needs a name of its own, not %q", i, s.Name)
		}
		names[s.Name] = true
		err := s.Check()
		if err == nil && s.Kind == landmarkKind && (s.Camera < 0 || s.Camera >= len(d.CameraSpecs)) {
			err = fmt.Errorf("there is no camera %d", s.Camera)
		}
		if err != nil {
			return fmt.Errorf("sensor %s: %w", s.Name, err)
		}
		if s.Kind == gpsKind {
			receivers++
		}
	}
	if receivers > MaxReceivers {
		return fmt.Errorf("there are %d GPS receivers, and the limit is %d", receivers, MaxReceivers)
	}

	cameraNames := make(map[string]bool, len(d.CameraSpecs)) // Devices and causes go by them.
	for i, camera := range d.CameraSpecs {
		name := d.cameraName(i)
		if cameraNames[name] {
			return fmt.Errorf("camera %d needs a name of its own, not %q", i, name)
		}
		cameraNames[name] = true
		if !finiteVec(camera.Mount) || !isRotation(camera.Rotation) {
			return fmt.Errorf("camera %d needs a finite Mount and a unit Rotation", i)
		}
	}
	for _, device := range d.Devices() {
		if err := checkSupply(device.Supply); err != nil {
			return fmt.Errorf("%s: %w", device.Name, err)
		}
	}
	for i, group := range d.Groups {
		if slices.ContainsFunc(group, func(member int) bool { return member < 0 || member >= len(d.Specs) }) {
			return fmt.Errorf("group %d has a member that is not a sensor's index", i)
		}
	}
	return nil
}

// Vehicle is the sensors of one flight, and what they share.
type Vehicle struct {
	Design
	Sensors []*Sensor
	Cameras []*Camera

	Layout  belief.Layout
	Sources []monitor.Source // The sensors', then the acceleration's and the heading's, then the aids'.
	Causes  []integrity.Cause

	// SharedCauses are the sets of sensors that one failure takes without any configuration.
	SharedCauses [][]int
	ReceiverOf   map[int]int // The sensor to which each source of velocity belongs.

	// Estimate returns the solution of a time. Only a learned origin may use it: see [belief.Model.Adapt].
	Estimate func(time.Duration) belief.Solution

	log          *journal.Journal
	attitudes    attitudeHistory
	input        accelerationInput
	origin       origin
	clearances   []clearance // By rangefinder.
	rangefinders []int
	receivers    int
	turned       []int // The sources that the heading places.
	aligned      bool  // It also aligns the frame of some odometry.
	radios       map[string]*radio
}

// NewVehicle fits the sensors of a design that has passed its check.
func NewVehicle(design Design, log *journal.Journal) *Vehicle {
	v := &Vehicle{
		Design: design, log: log, origin: newOrigin(design.Origin), radios: map[string]*radio{}, ReceiverOf: map[int]int{},
		attitudes: attitudeHistory{lastUpright: journal.Never},
		input:     accelerationInput{last: journal.Never, batchStart: journal.Never, lastJolt: journal.Never},
		Sources:   make([]monitor.Source, len(design.Specs)),
	}
	v.addToCause("the acceleration", false,
		v.addSource(monitor.Source{Name: "the acceleration", Rank: monitor.Aid, Bears: [...]bool{true, true}}))
	v.addSource(monitor.Source{Name: "the heading", Rank: monitor.Aid, Bears: [2]bool{belief.Horizontal: true}})
	for i := range design.CameraSpecs {
		v.Cameras = append(v.Cameras, newCamera(v, i))
	}
	for i, spec := range design.Specs {
		s := &Sensor{Spec: spec, Index: i, vehicle: v}
		s.reader = definitions[spec.Kind].fit(s)
		v.Sensors, v.Sources[i] = append(v.Sensors, s), s.Source
	}

	for _, c := range v.Cameras {
		for _, i := range c.Landmarks {
			v.Sources[i].Checkable = len(c.Landmarks) > 1
		}
	}

	isAid := func(source int) bool { return source >= len(v.Sensors) }
	for _, cause := range v.Causes {
		if members := slices.DeleteFunc(slices.Clone(cause.Sources), isAid); len(members) > 1 {
			v.SharedCauses = append(v.SharedCauses, members)
		}
	}
	for i := range v.Causes {
		if cause := &v.Causes[i]; v.aligned && len(cause.Sources) > 1 && slices.Contains(cause.Sources, v.InputSource()) {
			cause.Sources = append(cause.Sources, v.HeadingSource())
		}
	}
	v.addGroups()

	// A wrong heading is a lie and no loss, so it is not among the causes that the selection has to survive.
	v.addToCause("the heading", true, append(v.turned, v.InputSource())...)
	if v.aligned {
		v.addToCause("the heading", true, v.HeadingSource())
	}
	return v
}

// InputSource is the source that stands for the acceleration.
func (v *Vehicle) InputSource() int { return len(v.Specs) }

// HeadingSource is the source that stands for the heading, where it aligns the frame of an odometry.
func (v *Vehicle) HeadingSource() int { return len(v.Specs) + 1 }

// Streams is the number of those: one for each source, and then one for the images of each camera.
func (v *Vehicle) Streams() int { return len(v.Sources) + len(v.Cameras) }

func (v *Vehicle) addSource(source monitor.Source) int {
	v.Sources = append(v.Sources, source)
	return len(v.Sources) - 1
}

// addToCause adds sources to the cause of the given name.
func (v *Vehicle) addToCause(name string, divisible bool, sources ...int) {
	at := slices.IndexFunc(v.Causes, func(c integrity.Cause) bool { return c.Name == name })
	if at < 0 {
		at, v.Causes = len(v.Causes), append(v.Causes, integrity.Cause{Name: name, Divisible: divisible})
	}
	v.Causes[at].Sources = append(v.Causes[at].Sources, sources...)
}

// addTurned is [Vehicle.addToCause] for a source that a wrong heading turns, and the acceleration with it.
// On a vehicle with only one such device, the heading is the same cause as that device.
func (v *Vehicle) addTurned(name string, divisible bool, source int) {
	v.addToCause(name, divisible, source, v.InputSource())
	v.turned = append(v.turned, source)
}

// addGroups makes a cause of each of the user's groups. With each member goes the smallest cause that it is part of:
// a receiver's velocity, or a landmark's camera, whose images are fused whole.
func (v *Vehicle) addGroups() {
	own := slices.Clone(v.Causes)
	for i, group := range v.Groups {
		var names []string
		var sources []int
		for _, member := range group {
			var smallest []int
			for _, cause := range own {
				if slices.Contains(cause.Sources, member) && (smallest == nil || len(cause.Sources) < len(smallest)) {
					smallest = cause.Sources
				}
			}
			if names = append(names, v.Specs[member].Name); !slices.Contains(sources, member) {
				sources = append(sources, smallest...)
			}
		}

		name := strings.Join(names, "+")
		if i < len(v.GroupNames) && v.GroupNames[i] != "" {
			name = v.GroupNames[i]
		}
		if len(sources) > 0 {
			v.Causes = append(v.Causes, integrity.Cause{Name: name, Sources: sources, Divisible: true})
		}
	}
}
