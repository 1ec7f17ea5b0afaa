package study_test

import (
	"fmt"
	"testing"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/sensorselector/sensor-selector/internal/bagtest"
	"github.com/sensorselector/sensor-selector/internal/dataflashtest"
	"github.com/sensorselector/sensor-selector/internal/uwb"
	"github.com/sensorselector/sensor-selector/msgs"
)

func TestAUWBDriversBagIsScoredAgainstPointsOrTransforms(t *testing.T) {
	path := bagtest.Write(t, func(bag *bagtest.Bag) {
		for elapsed := time.Duration(0); elapsed < 20*time.Second; elapsed += 50 * time.Millisecond {
			now, at := bagtest.Start+elapsed, bagtest.Position(elapsed)
			header, ranges := msgs.Header{Stamp: msgs.NewTime(now)}, &uwb.LinktrackTagframe0{}
			for i, anchor := range dataflashtest.Anchors {
				ranges.DisArr[i] = float32(r3.Norm(r3.Sub(at, anchor)))
			}
			bag.Add("/nlink_linktrack_tagframe0", now, ranges)
			bag.Add("/leica/position", now, &msgs.PointStamped{Header: header, Point: msgs.Point(at)})
			bag.Add("/vicon/uav", now, &msgs.TransformStamped{Header: header, Transform: msgs.Transform{Translation: msgs.Vector3(at)}})
		}
	})
	parameters := "/**:\n  ros__parameters:\n    imu.topic: ''\n    sensors: [uwb0, uwb1, uwb2, uwb3]\n"
	for i, at := range dataflashtest.Anchors {
		parameters += fmt.Sprintf("    uwb%d: {topic: /nlink_linktrack_tagframe0, frame: %[1]d, position: [%v, %v, %v]}\n",
			i, at.X, at.Y, at.Z)
	}

	for _, truth := range []string{"/leica/position", "/vicon/uav"} {
		options := allSensors()
		options.TruthTopic, options.ParametersPath = truth, bagtest.File(t, "uwb.yaml", parameters)
		result := run(t, path, options)
		if wantText(t, words(result), "ground truth on "+truth); !(result.Runs[0].Error.RMS < 1) {
			t.Errorf("it is %v m RMS from %s", result.Runs[0].Error.RMS, truth)
		}
	}
}
