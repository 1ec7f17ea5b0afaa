package msgs

// Values of [NavSatStatus.Status].
const (
	NavSatStatusUnknown int8 = -2 // The default from Jazzy on: the driver never set the status.
	NavSatStatusNoFix   int8 = -1
	NavSatStatusFix     int8 = 0
	NavSatStatusSBASFix int8 = 1
	NavSatStatusGBASFix int8 = 2
)

// NavSatServiceGPS is the bit of [NavSatStatus.Service] for the GPS constellation.
const NavSatServiceGPS uint16 = 1

// NavSatStatus is the quality of a satellite fix.
type NavSatStatus struct {
	Status  int8
	Service uint16
}

// TypeName implements [Message].
func (*NavSatStatus) TypeName() string { return "sensor_msgs/msg/NavSatStatus" }

// Values of [NavSatFix.PositionCovarianceType].
const (
	CovarianceTypeUnknown uint8 = iota
	CovarianceTypeApproximated
	CovarianceTypeDiagonalKnown
	CovarianceTypeKnown
)

// NavSatFix is a satellite fix on WGS-84.
type NavSatFix struct {
	Header                 Header
	Status                 NavSatStatus
	Latitude               float64    // [deg]
	Longitude              float64    // [deg]
	Altitude               float64    // [m] Above the ellipsoid.
	PositionCovariance     [9]float64 // [m^2] Row-major: east, north, up.
	PositionCovarianceType uint8
}

// TypeName implements [Message].
func (*NavSatFix) TypeName() string { return "sensor_msgs/msg/NavSatFix" }

// Values of [Range.RadiationType].
const (
	RadiationUltrasound uint8 = iota
	RadiationInfrared
)

// Range is one reading of a rangefinder.
type Range struct {
	Header        Header
	RadiationType uint8
	FieldOfView   float32 // [rad]
	MinRange      float32 // [m]
	MaxRange      float32 // [m]
	Range         float32 // [m]
	Variance      float32 `ros:"optional"` // [m^2] 0 is unknown. ROS 1 and Humble do not send it.
}

// TypeName implements [Message].
func (*Range) TypeName() string { return "sensor_msgs/msg/Range" }

// FluidPressure is one reading of a barometer.
type FluidPressure struct {
	Header        Header
	FluidPressure float64 // [Pa]
	Variance      float64 // [Pa^2] 0 is unknown.
}

// TypeName implements [Message].
func (*FluidPressure) TypeName() string { return "sensor_msgs/msg/FluidPressure" }

// Imu is one reading of an inertial unit. A covariance that starts with -1 marks its quantity as absent.
type Imu struct {
	Header                       Header
	Orientation                  Quaternion
	OrientationCovariance        [9]float64
	AngularVelocity              Vector3 // [rad/s]
	AngularVelocityCovariance    [9]float64
	LinearAcceleration           Vector3 // [m/s^2] Specific force: +g upward at rest.
	LinearAccelerationCovariance [9]float64
}

// TypeName implements [Message].
func (*Imu) TypeName() string { return "sensor_msgs/msg/Imu" }

// LaserScan is one sweep of a planar laser.
type LaserScan struct {
	Header         Header
	AngleMin       float32   // [rad]
	AngleMax       float32   // [rad]
	AngleIncrement float32   // [rad]
	TimeIncrement  float32   // [s]
	ScanTime       float32   // [s]
	RangeMin       float32   // [m]
	RangeMax       float32   // [m]
	Ranges         []float32 // [m]
	Intensities    []float32
}

// TypeName implements [Message].
func (*LaserScan) TypeName() string { return "sensor_msgs/msg/LaserScan" }

// CompressedImage is an image in a file format such as PNG.
type CompressedImage struct {
	Header Header
	Format string
	Data   []uint8
}

// TypeName implements [Message].
func (*CompressedImage) TypeName() string { return "sensor_msgs/msg/CompressedImage" }

// Altimeter is one reading of Gazebo's altimeter.
type Altimeter struct {
	Header            Header
	VerticalPosition  float64 // [m] Above the reference.
	VerticalVelocity  float64 // [m/s]
	VerticalReference float64 // [m]
}

// TypeName implements [Message].
func (*Altimeter) TypeName() string { return "ros_gz_interfaces/msg/Altimeter" }
