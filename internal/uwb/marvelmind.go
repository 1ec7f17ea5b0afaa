package uwb

// BeaconDistance is the distance from Marvelmind's mobile beacon, the hedgehog, to one that stands.
type BeaconDistance struct {
	AddressHedge, AddressBeacon uint8
	DistanceM                   float64
}

// TypeName implements [msgs.Message].
func (*BeaconDistance) TypeName() string { return "marvelmind_ros2_msgs/msg/BeaconDistance" }

func (m *BeaconDistance) read(into *Ranges) {
	into.Tag, into.Ranges = m.AddressHedge, append(into.Ranges, Range{m.AddressBeacon, m.DistanceM})
}

func (m *BeaconDistance) write(from []Range) {
	m.DistanceM = 0
	for _, r := range from {
		m.DistanceM = r.Meters
	}
}
