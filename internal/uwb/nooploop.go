package uwb

import "slices"

// The layouts are those of Nooploop's own nlink_parser. The position that a tag works out is not read: it is made of
// the same ranges, and cannot say which of them is wrong.

// LinktrackTagframe0 has the distances to anchors 0 to 7.
type LinktrackTagframe0 struct {
	Role, ID              uint8
	LocalTime, SystemTime uint32
	Voltage               float32
	Pos                   [3]float32 `ros:"name=pos_3d"`
	Eop                   [3]float32 `ros:"name=eop_3d"`
	Vel                   [3]float32 `ros:"name=vel_3d"`
	DisArr                [8]float32 // [m]
	Angle                 [3]float32 `ros:"name=angle_3d"`
	Quaternion            [4]float32
	ImuGyro               [3]float32 `ros:"name=imu_gyro_3d"`
	ImuAcc                [3]float32 `ros:"name=imu_acc_3d"`
}

// TypeName implements [msgs.Message].
func (*LinktrackTagframe0) TypeName() string { return "nlink_parser/msg/LinktrackTagframe0" }

func (m *LinktrackTagframe0) read(into *Ranges) {
	into.Tag = m.ID
	for anchor, meters := range m.DisArr {
		into.Ranges = append(into.Ranges, Range{uint8(anchor), float64(meters)})
	}
}

func (m *LinktrackTagframe0) write(from []Range) {
	clear(m.DisArr[:])
	for _, r := range from {
		m.DisArr[r.Anchor] = float32(r.Meters)
	}
}

// LinktrackNodeframe2 has the distances to the anchors that answered.
type LinktrackNodeframe2 struct {
	Role, ID              uint8
	LocalTime, SystemTime uint32
	Voltage               float32
	Pos                   [3]float32 `ros:"name=pos_3d"`
	Eop                   [3]float32 `ros:"name=eop_3d"`
	Vel                   [3]float32 `ros:"name=vel_3d"`
	Angle                 [3]float32 `ros:"name=angle_3d"`
	Quaternion            [4]float32
	ImuGyro               [3]float32 `ros:"name=imu_gyro_3d"`
	ImuAcc                [3]float32 `ros:"name=imu_acc_3d"`
	Nodes                 []LinktrackNode2
}

// TypeName implements [msgs.Message].
func (*LinktrackNodeframe2) TypeName() string { return "nlink_parser/msg/LinktrackNodeframe2" }

func (m *LinktrackNodeframe2) read(into *Ranges)  { readNodes(into, m.ID, m.Nodes) }
func (m *LinktrackNodeframe2) write(from []Range) { m.Nodes = withRanges(m.Nodes, from) }

// LinktrackNodeframe3 is [LinktrackNodeframe2] without the tag's own solution.
type LinktrackNodeframe3 struct {
	Role, ID              uint8
	LocalTime, SystemTime uint32
	Voltage               float32
	Nodes                 []LinktrackNode2
}

// TypeName implements [msgs.Message].
func (*LinktrackNodeframe3) TypeName() string { return "nlink_parser/msg/LinktrackNodeframe3" }

func (m *LinktrackNodeframe3) read(into *Ranges)  { readNodes(into, m.ID, m.Nodes) }
func (m *LinktrackNodeframe3) write(from []Range) { m.Nodes = withRanges(m.Nodes, from) }

// LinktrackNode2 is one anchor in a frame.
type LinktrackNode2 struct {
	Role, ID       uint8
	Dis            float32 // [m]
	FpRssi, RxRssi float32
}

// TypeName implements [msgs.Message].
func (*LinktrackNode2) TypeName() string { return "nlink_parser/msg/LinktrackNode2" }

func readNodes(into *Ranges, tag uint8, nodes []LinktrackNode2) {
	into.Tag = tag
	for _, node := range nodes {
		into.Ranges = append(into.Ranges, Range{node.ID, float64(node.Dis)})
	}
}

// withRanges returns the nodes that have one of the ranges, at that distance.
func withRanges(nodes []LinktrackNode2, ranges []Range) (kept []LinktrackNode2) {
	for _, node := range nodes {
		if i := slices.IndexFunc(ranges, func(r Range) bool { return r.Anchor == node.ID }); i >= 0 {
			node.Dis = float32(ranges[i].Meters)
			kept = append(kept, node)
		}
	}
	return kept
}
