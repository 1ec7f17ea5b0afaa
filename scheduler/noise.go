package scheduler

import (
	"fmt"
	"math"
)

// maxSigmaMeters caps a reported accuracy. Drivers send the largest float to say that they have no idea.
const maxSigmaMeters = 1e4

// variance returns the variance to use in place of one that a sensor reported.
// Zero, negative and NaN all mean that it does not know.
func (s *Scheduler) variance(sensor *sensor, reported, defaultSigmaMeters float64) float64 {
	noise := &sensor.Noise
	if noise.Scale == 0 {
		return square(defaultSigmaMeters)
	}
	if !(reported > 0) {
		if sensor.firstTime(noticeNoAccuracy) {
			s.announce(Notice, sensor.index,
				fmt.Sprintf("reports no accuracy; assuming a sigma of %g m", defaultSigmaMeters))
		}
		return square(defaultSigmaMeters)
	}

	// Even without a configured floor, nothing on a vehicle is better than a millimetre.
	scaled, floor := reported*square(noise.Scale), max(noise.MinSigmaMeters, 1e-3)
	if scaled < square(floor) && sensor.firstTime(noticeFloor) {
		s.announce(Notice, sensor.index,
			fmt.Sprintf("claims a sigma of %.2g m; using no less than %g m", math.Sqrt(scaled), floor))
	}
	return min(max(scaled, square(floor)), square(maxSigmaMeters))
}

// covariance does the same for a row-major 3×3 covariance. It keeps the reported correlations if they are sound.
func (s *Scheduler) covariance(sensor *sensor, reported *[9]float64, defaultSigmaMeters [3]float64) (c [3][3]float64) {
	if reported[0] < 0 {
		reported = &[9]float64{} // By ROS convention, −1 here voids the whole matrix.
	}
	for axis := range 3 {
		c[axis][axis] = s.variance(sensor, reported[4*axis], defaultSigmaMeters[axis])
	}
	if sensor.Noise.Scale == 0 || reported[3] == 0 && reported[6] == 0 && reported[7] == 0 {
		return c
	}

	correlation := func(i, j int) float64 { return reported[3*i+j] / math.Sqrt(reported[4*i]*reported[4*j]) }
	xy, xz, yz := correlation(1, 0), correlation(2, 0), correlation(2, 1)
	const minDeterminant = 1e-3
	if 1-xy*xy > minDeterminant && 1-xy*xy-xz*xz-yz*yz+2*xy*xz*yz > minDeterminant {
		for _, pair := range [...][2]int{{1, 0}, {2, 0}, {2, 1}} {
			i, j := pair[0], pair[1]
			c[i][j] = correlation(i, j) * math.Sqrt(c[i][i]*c[j][j])
			c[j][i] = c[i][j]
		}
	}
	return c
}

func (s *sensor) firstTime(n notice) bool {
	first := s.noted&n == 0
	s.noted |= n
	return first
}
