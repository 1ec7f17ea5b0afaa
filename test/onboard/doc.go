// Package onboard tests and measures the node as it runs on a vehicle: the real binary, in a process of its own,
// over real DDS on loopback.
package onboard
