package ground

import (
	"testing"
	"time"

	"github.com/sensorselector/sensor-selector/internal/bagtest"
)

func shortFlight(t *testing.T) string {
	return bagtest.Write(t, func(bag *bagtest.Bag) { bag.Fly(3 * time.Second) })
}

func TestOutputThatIsLostIsAFailure(t *testing.T) {
	s, flight := newShell(t), shortFlight(t)
	for _, arguments := range []string{"inspect " + flight, "replay --alpha 2 " + flight, "node --check", "--help"} {
		s.expect("sensor-selector "+arguments+" >/dev/full", 1, "no space left on device")
	}
}

func TestAFailedWriteOfParametersCanBeRetried(t *testing.T) {
	s, write := newShell(t), "sensor-selector inspect --write-params uav.yaml "+shortFlight(t)
	s.expect("ulimit -f 0; "+write, 1, "file too large")
	s.expect(write, 0, "Wrote uav.yaml")
}

func TestResultsBesideARecordingDoNotJoinIt(t *testing.T) {
	newShell(t).expect("set -e; mkdir bag; cp "+shortFlight(t)+" bag; sensor-selector inspect bag >before; "+
		"sensor-selector replay bag --alpha 2 --out bag; sensor-selector inspect bag | diff before -", 0, "")
}

func TestALimitThatWasNeverTriedIsNotMet(t *testing.T) {
	s, flight := newShell(t), shortFlight(t)
	for faults, status := range map[string]int{
		"[{kind: dropout, sensors: gps0, start: 500}]": 2, "[]": 2, "[{kind: dropout, sensors: gps0, start: 1}]": 0,
	} {
		s.write("faults.yaml", "faults: "+faults)
		s.expect("sensor-selector replay --policy all --faults faults.yaml --max-detection-time 2 "+flight, status, "")
	}
}

func TestAFolderOfFlightsTellsAMissedLimitFromABadFile(t *testing.T) {
	s, flight := newShell(t), shortFlight(t)
	const replay = "sensor-selector replay logs --policy all --out logs/out "
	s.expect("mkdir logs; cp "+flight+" logs/a.mcap; cp "+flight+" logs/b.mcap; "+replay, 0, "Of 2 flights")
	s.expect(replay+"--max-error 0", 2, "2 failed")
	s.write("logs/c.ulg", "not a log")
	s.expect(replay, 1, "1 of the 3 flights could not be replayed")
	s.expect("wc -l <logs/out/flights.csv", 0, "4")
}
