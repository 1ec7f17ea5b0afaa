package rig

import (
	"math"
	"reflect"
	"strconv"
	"strings"

	"github.com/sensorselector/sensor-selector/internal/autopilot"
	"github.com/sensorselector/sensor-selector/internal/autopilot/catalog"
	"github.com/sensorselector/sensor-selector/internal/autopilot/mavros"
	"github.com/sensorselector/sensor-selector/internal/autopilot/px4"
	"github.com/sensorselector/sensor-selector/internal/uwb"
	"github.com/sensorselector/sensor-selector/msgs"
	"github.com/sensorselector/sensor-selector/scheduler"
)

// canEncode is false for a format of which [encode] would leave fields unset.
func canEncode(typeName string) bool {
	format := catalog.OfType(typeName)
	if format == nil {
		return true
	}
	switch format.New().(type) {
	case *msgs.PoseStamped, *msgs.PointStamped, *msgs.TransformStamped, *mavros.GPSRAW, *mavros.OpticalFlow, *px4.Message,
		*uwb.LinktrackTagframe0, *uwb.LinktrackNodeframe2, *uwb.LinktrackNodeframe3, *uwb.BeaconDistance:
		return true
	default:
		return false
	}
}

// encode gives a reading another type. Each kind of sensor makes one standard type, and a receiver its velocity too.
func encode(typeName string, standard []msgs.Message) msgs.Message {
	if standard[0].TypeName() == typeName {
		return standard[0]
	}

	var others []msgs.Message
	switch m := standard[0].(type) {
	case *msgs.TwistWithCovarianceStamped:
		others = append(others, &msgs.TwistStamped{Header: m.Header, Twist: m.Twist.Twist})
	case *msgs.Odometry:
		others = append(others, &msgs.PoseStamped{Header: m.Header, Pose: m.Pose.Pose},
			&msgs.PoseWithCovarianceStamped{Header: m.Header, Pose: m.Pose},
			&msgs.PointStamped{Header: m.Header, Point: m.Pose.Pose.Position},
			&msgs.TransformStamped{Header: m.Header, ChildFrameID: m.ChildFrameID, Transform: msgs.Transform{
				Translation: msgs.Vector3(m.Pose.Pose.Position), Rotation: m.Pose.Pose.Orientation,
			}})
	case *msgs.Range:
		others = listsOf(m)
	case *msgs.LandmarkDetections:
		others = append(others, visionOf(m), transformsOf(m))
	}
	for _, other := range others {
		if other.TypeName() == typeName {
			return other
		}
	}
	return native(catalog.OfType(typeName), standard)
}

// listsOf returns a range as each UWB driver sends it, with no answer from the other anchors.
func listsOf(m *msgs.Range) []msgs.Message {
	id, _ := strconv.ParseUint(m.Header.FrameID, 10, 8) // The node has checked it, if one of these is wanted.
	nodes, array := []uwb.LinktrackNode2{{ID: uint8(id), Dis: m.Range}}, &uwb.LinktrackTagframe0{}
	if int(id) < len(array.DisArr) {
		array.DisArr[id] = m.Range
	}
	return []msgs.Message{
		array, &uwb.LinktrackNodeframe2{Nodes: nodes}, &uwb.LinktrackNodeframe3{Nodes: nodes},
		&uwb.BeaconDistance{AddressBeacon: uint8(id), DistanceM: float64(m.Range)},
	}
}

func visionOf(image *msgs.LandmarkDetections) *msgs.Detection3DArray {
	m := &msgs.Detection3DArray{Header: image.Header}
	for _, d := range image.Detections {
		result := msgs.ObjectHypothesisWithPose{Hypothesis: msgs.ObjectHypothesis{ClassID: d.ID, Score: 1}}
		result.Pose.Pose = msgs.Pose{Position: d.Position, Orientation: msgs.Quaternion{W: 1}}
		m.Detections = append(m.Detections,
			msgs.Detection3D{Header: image.Header, Results: []msgs.ObjectHypothesisWithPose{result}})
	}
	return m
}

func transformsOf(image *msgs.LandmarkDetections) *msgs.TFMessage {
	m := &msgs.TFMessage{}
	for _, d := range image.Detections {
		m.Transforms = append(m.Transforms, msgs.TransformStamped{
			Header: image.Header, ChildFrameID: d.ID,
			Transform: msgs.Transform{Translation: msgs.Vector3(d.Position), Rotation: msgs.Quaternion{W: 1}},
		})
	}
	return m
}

// native returns an autopilot's own message. Its format stores the measured values, as it does for a fault.
func native(format *autopilot.Format, standard []msgs.Message) msgs.Message {
	m := format.New()
	for i, view := range format.Views()[:len(standard)] {
		reflect.ValueOf(view.Message).Elem().Set(reflect.ValueOf(standard[i]).Elem())
		view.Store(m)
	}

	header := reflect.ValueOf(standard[0]).Elem().FieldByName("Header").Interface().(msgs.Header)
	switch m := m.(type) {
	case *msgs.PoseStamped:
		m.Header = header
	case *mavros.OpticalFlow:
		m.Header, m.Quality = header, standard[0].(*autopilot.OpticalFlowRad).Quality
	case *mavros.GPSRAW:
		fix := standard[0].(*msgs.NavSatFix)
		m.Header, m.FixType = header, fixType(fix)
		m.HAcc = uint32(math.Round(1e3 * math.Sqrt(fix.PositionCovariance[0])))
		m.VAcc = uint32(math.Round(1e3 * math.Sqrt(fix.PositionCovariance[8])))
	case *px4.Message:
		device, _ := strconv.ParseFloat(strings.TrimPrefix(header.FrameID, "device_"), 64) // Zero is none.
		m.SetTime(header.Stamp.Duration())
		m.Set("device_id", device)
		completePX4(m, standard[0])
	}
	return m
}

// completePX4 sets the fields that no fault changes.
func completePX4(m *px4.Message, standard msgs.Message) {
	switch s := standard.(type) {
	case *msgs.NavSatFix:
		m.Set("fix_type", float64(fixType(s)))
		m.Set("eph", math.Sqrt(s.PositionCovariance[0]))
		m.Set("epv", math.Sqrt(s.PositionCovariance[8]))
		m.Set("vel_ned_valid", 1)
	case *msgs.Range:
		const downward, unknownQuality = 25, -1
		m.Set("orientation", downward)
		m.Set("signal_quality", unknownQuality)
		m.Set("min_distance", float64(s.MinRange))
		m.Set("max_distance", float64(s.MaxRange))
	case *msgs.Imu:
		force := autopilot.FlipBody(s.LinearAcceleration)
		m.Set("accelerometer_m_s2", force.X, force.Y, force.Z)
	case *msgs.Odometry:
		o := s.Pose.Pose.Orientation
		q := autopilot.AttitudeFromNED(o.W, o.X, o.Y, o.Z) // The change of frames is its own inverse.
		m.Set("q", q.W, q.X, q.Y, q.Z)
	case *autopilot.OpticalFlowRad:
		m.Set("delta_angle", float64(s.IntegratedXgyro), -float64(s.IntegratedYgyro), -float64(s.IntegratedZgyro))
		m.Set("delta_angle_available", 1)
		m.Set("distance_m", float64(s.Distance))
		m.Set("distance_available", 1)
		m.Set("integration_timespan_us", float64(s.IntegrationTimeUs))
		m.Set("quality", float64(s.Quality))
	}
}

// fixType returns MAVLink's number for a fix's solution.
func fixType(fix *msgs.NavSatFix) uint8 {
	switch autopilot.QualityOf(fix).Solution {
	case scheduler.RTKFixed:
		return 6
	case scheduler.RTKFloat:
		return 5
	default:
		return 3
	}
}
