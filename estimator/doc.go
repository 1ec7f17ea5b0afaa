// Package estimator holds the mathematics of a UAV's position estimate: a Kalman [Filter] for the
// 3-D double integrator, the LQG weights that say which errors matter, the [Cost] of a sensor set,
// and a local [Frame] on the WGS-84 ellipsoid.
//
// Units are SI. The state is [east, north, up, their three velocities], followed by any sensor
// offsets. Nothing here knows about ROS, reads a clock or is safe for concurrent use.
package estimator
