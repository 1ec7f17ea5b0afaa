package msgs

// Values of [Marker.Type].
const (
	MarkerArrow int32 = iota
	MarkerCube
	MarkerSphere
	MarkerCylinder
	MarkerLineStrip
	MarkerLineList
	MarkerCubeList
	MarkerSphereList
	MarkerPoints
	MarkerTextViewFacing
)

// Values of [Marker.Action].
const (
	MarkerAdd       int32 = 0
	MarkerDelete    int32 = 2
	MarkerDeleteAll int32 = 3
)

// Marker is one shape for RViz.
type Marker struct {
	Header                   Header
	Ns                       string
	ID                       int32
	Type                     int32
	Action                   int32
	Pose                     Pose
	Scale                    Vector3
	Color                    ColorRGBA
	Lifetime                 Duration
	FrameLocked              bool
	Points                   []Point
	Colors                   []ColorRGBA
	TextureResource          string
	Texture                  CompressedImage
	UVCoordinates            []UVCoordinate
	Text                     string
	MeshResource             string
	MeshFile                 MeshFile
	MeshUseEmbeddedMaterials bool
}

// TypeName implements [Message].
func (*Marker) TypeName() string { return "visualization_msgs/msg/Marker" }

// MarkerArray is several shapes for RViz.
type MarkerArray struct {
	Markers []Marker
}

// TypeName implements [Message].
func (*MarkerArray) TypeName() string { return "visualization_msgs/msg/MarkerArray" }

// UVCoordinate is a place in a marker's texture.
type UVCoordinate struct {
	U, V float32
}

// TypeName implements [Message].
func (*UVCoordinate) TypeName() string { return "visualization_msgs/msg/UVCoordinate" }

// MeshFile is a marker's embedded mesh.
type MeshFile struct {
	Filename string
	Data     []uint8
}

// TypeName implements [Message].
func (*MeshFile) TypeName() string { return "visualization_msgs/msg/MeshFile" }
