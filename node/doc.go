// Package node is the ROS 2 face of the scheduler: its parameters, and the messages to and from it.
//
// A [Core] is the node from the serialized message onward. It reads no clock and starts no goroutine, and
// a flight, a replay and a simulation all run it. [Run] connects one to a live ROS 2 graph.
package node
