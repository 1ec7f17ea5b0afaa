package yamlfile

import "strings"

// formatVersion is the version of scenario and fault files that this program reads.
const formatVersion = "1"

// ScenarioFields reads the top level of a scenario file. A fault file is a scenario with only its faults.
func (f *File) ScenarioFields() map[string]Value {
	// The version is judged first, because a newer file may well have keys that are unknown here.
	for key, version := range f.Root.Entries() {
		if key == "version" && strings.TrimSuffix(version.Text(), ".0") != formatVersion {
			version.Failf("this program reads version %s of the format, not %q", formatVersion, version.Text())
		}
	}
	return f.Root.Required().Fields(
		"version", "description", "start", "route", "speed", "wind", "ground", "equipment", "parameters", "actual",
		"phases", "faults", "pilot", "criteria")
}
