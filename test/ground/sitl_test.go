//go:build cgo && linux

package ground

import "testing"

// Ending after a second misses the criteria, which is status 2.
const shortScenario = "criteria: {flight_time_s: 1}"

func TestSITLFailsIfItsRecordingIsCut(t *testing.T) {
	s := newShell(t)
	s.write("short.yaml", shortScenario)
	s.expect("ulimit -f 40; sensor-selector sitl short.yaml -p record:=flights", 1, "the recording was cut")
	s.expect("sensor-selector sitl short.yaml --in-process -p record:=flights -p record_min_free:=1e9", 1, "was cut")
}

func TestSITLOverwritesOnlyWhatItWrote(t *testing.T) {
	s := newShell(t)
	s.write("short.yaml", shortScenario)
	s.write("run/parameters.yaml", "mine")
	const fly = "sensor-selector sitl short.yaml --out ."
	s.expect(fly, 2, "logs are in run-2\n")
	s.expect(fly, 2, "logs are in run-2\n")
	s.expect("echo edited >>run-2/parameters.yaml; "+fly, 2, "logs are in run-3\n")
	s.expect("grep -x mine run/parameters.yaml && grep -x edited run-2/parameters.yaml", 0, "")
}

func TestSITLWritesAllThatReplayDoesAndItsBagReplays(t *testing.T) {
	s := newShell(t)
	s.write("short.yaml", "criteria: {flight_time_s: 5}")
	s.expect("sensor-selector sitl short.yaml --out flown", 2, "")
	s.expect("sensor-selector replay flown/results.mcap --params flown/run/parameters.yaml --policy all "+
		"--truth /sensor_selector/truth --max-error 10 --out replayed", 0, "ground truth")
	s.expect(`set -e; for file in $(ls replayed); do test -s flown/$file; done; diff <(head -1 flown/ticks.csv) <(head -1 replayed/ticks.csv)`, 0, "")

	// The largest error of the summary is that of the ticks, which have a place on the Earth and name what limits a level.
	s.expect(`want=$(grep -oP 'estimate_error_m": \K[0-9.]+' flown/summary.json); awk -F, -v want=$want '`+
		`NR > 1 && $2 != "" && $21 > worst { worst = $21 } NR > 1 && $30 != "" { named++ } `+
		`END { exit !(worst > 0 && (worst - want)^2 < 1e-6 && named > 0) }' flown/ticks.csv`, 0, "")
}
