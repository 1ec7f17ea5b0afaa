// Package fastdds is the [dds.Transport] over eProsima Fast DDS 2.6 to 3.x, and the project's only use of cgo.
//
// A plain go build links the system's Fast DDS. To use another copy, such as that of a sourced ROS 2, build with
// -tags customdds and give its headers in CGO_CXXFLAGS and its libraries in CGO_LDFLAGS.
// Without cgo the package still builds, and Open says that it cannot work.
package fastdds
