package fault

import (
	"path"
	"slices"
	"strings"
	"time"

	"github.com/sensorselector/sensor-selector/internal/textfile"
	"github.com/sensorselector/sensor-selector/sim/internal/yamlfile"
	"github.com/sensorselector/sensor-selector/sim/internal/zone"
)

const (
	maxFaults  = 10_000
	maxMeters  = 1e7
	maxRadians = 6.3
	maxFactor  = 1000
	maxDelay   = time.Minute // Delayed messages wait in memory.
)

// sizeKeys names the keys that give a fault its size, for the kinds that have one. It needs at least one of them.
var sizeKeys = map[Kind][]string{
	Loss: {"probability"}, Jump: {"offset"}, Drift: {"rate"}, Noise: {"sigma"}, Delay: {"delay"},
	Heading: {"angle", "turn_rate"}, Scale: {"factor"}, Multipath: {"sigma"},
}

var kinds = []string{
	string(Dropout), string(Loss), string(Jump), string(Drift), string(Stuck),
	string(Noise), string(Delay), string(NaN), string(Freeze), string(Heading), string(Scale),
	string(Multipath), string(Attack), string(Clear),
}

// Read returns the faults of a fault file or of a whole scenario file.
func Read(path string) ([]Fault, error) {
	text, err := textfile.Read(path)
	if err != nil {
		return nil, err
	}
	return Parse(path, text)
}

// Parse is [Read] for UTF-8 text in memory, which errors call name.
func Parse(name string, text []byte) ([]Fault, error) {
	file := yamlfile.Parse(name, text)
	list := file.Root
	if !list.IsList() {
		list = file.ScenarioFields()["faults"]
	}
	return readFaults(file, list)
}

// ParseCommand reads what arrives on the injector's topic: one fault, or a list of them.
func ParseCommand(text string) ([]Fault, error) {
	file := yamlfile.Parse("command", []byte(text))
	return readFaults(file, file.Root.Required())
}

func readFaults(file *yamlfile.File, list yamlfile.Value) ([]Fault, error) {
	var faults []Fault
	for i, item := range list.Items() {
		if i == maxFaults {
			item.Failf("over the limit of %d faults", maxFaults)
			break
		}
		faults = append(faults, readFault(item))
	}
	if err := file.Err(); err != nil {
		return nil, err
	}
	return faults, nil
}

func readFault(item yamlfile.Value) Fault {
	fields := item.Fields(
		"kind", "sensors", "start", "duration", "announce", "probability", "offset", "rate", "sigma", "delay",
		"angle", "turn_rate", "factor", "takes", "zone")
	f := Fault{
		Kind:        Kind(fields["kind"].Required().Choice(kinds...)),
		Start:       fields["start"].Seconds(0, 0),
		Duration:    fields["duration"].Seconds(0, time.Millisecond),
		Announce:    fields["announce"].Bool(),
		Probability: fields["probability"].Number(0, 0, 1),
		Offset:      readVector(fields["offset"]),
		Rate:        readVector(fields["rate"]),
		Sigma:       fields["sigma"].Number(0, 0, maxMeters),
		Delay:       fields["delay"].Seconds(0, time.Millisecond),
		Angle:       fields["angle"].Number(0, -maxRadians, maxRadians),
		TurnRate:    fields["turn_rate"].Number(0, -maxRadians, maxRadians),
		Factor:      fields["factor"].Number(0, -maxFactor, maxFactor),
		Zone:        zone.Read(fields["zone"]),
		Source:      item.Where(),
	}
	if f.Delay > maxDelay {
		fields["delay"].Failf("delay must be at most %g seconds", maxDelay.Seconds())
	}

	checkSize(item, fields, f.Kind)
	if takes := fields["takes"]; takes.Present() {
		if f.TakesCauses = takes.Choice("sensors", "causes") == "causes"; f.Kind != Attack {
			takes.Failf("takes belongs to an attack, and this fault is %s", f.Kind)
		}
	}

	for _, sensor := range fields["sensors"].Items() {
		pattern := sensor.Text()
		if _, err := path.Match(pattern, ""); err != nil {
			sensor.Failf("%q is neither a name nor a pattern such as landmark*", pattern)
		}
		f.Sensors = append(f.Sensors, pattern)
	}
	if len(f.Sensors) == 0 && f.Kind != Attack && f.Kind != Clear && f.Kind != Heading {
		fields["sensors"].Failf(`a %s fault needs sensors; "*" names them all`, f.Kind)
	}
	return f
}

func checkSize(item yamlfile.Value, fields map[string]yamlfile.Value, kind Kind) {
	isPresent := func(key string) bool { return fields[key].Present() }
	for _, name := range kinds {
		keys := sizeKeys[Kind(name)]
		switch given := slices.IndexFunc(keys, isPresent); {
		case Kind(name) == kind && given < 0 && len(keys) > 0:
			item.Failf("a %s fault needs the key %s", name, strings.Join(keys, " or "))
		case Kind(name) != kind && given >= 0 && !slices.Contains(sizeKeys[kind], keys[given]):
			fields[keys[given]].Failf("%s belongs to a %s fault, and this one is %s", keys[given], name, kind)
		}
	}
}

// readVector takes three numbers, or one that stands for the third.
func readVector(value yamlfile.Value) [3]float64 {
	if value.IsList() {
		return [3]float64(value.Numbers(3, maxMeters))
	}
	return [3]float64{2: value.Number(0, -maxMeters, maxMeters)}
}
