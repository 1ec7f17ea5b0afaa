package yamlfile

// formatVersion is the version of scenario and fault files that this program reads.
const formatVersion = "1"

// ScenarioFields reads the top level of a scenario file. A fault file is a scenario with only its faults.
func (f *File) ScenarioFields() map[string]Value {
	// The version is judged first, because a newer file may well have keys that are unknown here.
	if f.Root.Present() && !f.Root.IsList() {
		for i := 0; i+1 < len(f.Root.node.Content); i += 2 {
			if f.Root.node.Content[i].Value != "version" {
				continue
			}
			version := f.Root.child("version", f.Root.node.Content[i+1]).Required()
			if text := version.Text(); text != formatVersion && text != formatVersion+".0" {
				version.Failf("this program reads version %s of the format, not %q", formatVersion, text)
			}
		}
	}
	return f.Root.Required().Fields("version", "description", "start", "parameters", "faults", "criteria")
}
