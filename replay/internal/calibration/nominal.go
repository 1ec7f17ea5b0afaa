package calibration

import (
	"math"

	"github.com/sensorselector/sensor-selector/scheduler"
)

// This file restates the noise that the scheduler gives to a reading, since each bound is a factor on that.

const (
	// A receiver's slow error has this time constant, and is at least this share of what it reports.
	gpsSeconds, reportedShare = 120, 0.9

	plainFloorMeters = 0.5 // Under the reports of a receiver without RTK.
)

// sigmaOf returns the white noise of a reading, from its reported variance and its distance.
func sigmaOf(noise *scheduler.Noise, reported, unreportedSigma, meters float64) float64 {
	const leastMeters, mostMeters = 1e-3, 1e4
	sigma := unreportedSigma
	if reported > 0 && noise.Scale > 0 {
		sigma = min(max(noise.Scale*math.Sqrt(reported), noise.MinSigmaMeters, leastMeters), mostMeters)
	}
	return math.Hypot(sigma, noise.SigmaPerMeter*meters)
}

func sigmasOf(noise *scheduler.Noise, covariance *[9]float64, verticalSigma float64) (sigmas [3]float64) {
	if covariance[0] < 0 {
		covariance = &[9]float64{}
	}
	for axis, unreported := range [...]float64{noise.SigmaMeters, noise.SigmaMeters, verticalSigma} {
		sigmas[axis] = sigmaOf(noise, covariance[4*axis], unreported, 0)
	}
	return sigmas
}

func speedSigmaOf(noise *scheduler.Noise, reported float64) float64 {
	if floor := noise.VelocitySigma; !(reported > floor*floor) {
		return floor
	}
	return math.Sqrt(min(reported, maxMeters))
}

// fineness is the share of a plain receiver's floors that holds for a fix. It is less than 1 for RTK.
func fineness(f *scheduler.Fix, scale float64) float64 {
	const plainMeters, rtkMeters, leastMeters, leastFixed, leastFloat = 0.3, 0.1, 0.003, 0.03, 0.3
	sigma := scale * math.Sqrt(max(f.Covariance[0], f.Covariance[4]))
	claimsRTK := f.Solution == scheduler.UnknownSolution && sigma >= leastMeters && sigma < rtkMeters
	switch {
	case sigma > 0 && f.Solution == scheduler.RTKFloat:
		return min(max(sigma/plainMeters, leastFloat), 1)
	case sigma > 0 && f.Solution == scheduler.RTKFixed, claimsRTK:
		return min(max(sigma/plainMeters, leastFixed), 1)
	default:
		return 1
	}
}

func receiverFloor(configured, plain, fineness float64) float64 {
	if configured > plain {
		return configured
	}
	return min(configured, fineness*plain)
}

// plainOffsetMeters is the least slow error of a receiver without RTK, in each plane.
var plainOffsetMeters = [2]float64{1, 2}

func (s *source) offsetSigma(plane int) float64 {
	return [...]float64{s.Offset.SigmaMeters, s.VerticalOffset.SigmaMeters}[plane]
}

// slowSigma returns the size of a receiver's slow error. It goes by the worse fixes, since RTK may come and go.
func (s *series) slowSigma(plane int) float64 {
	const leastMeters, share = 0.01, 0.75
	var sigmas []float64
	for i := range s.readings {
		r := &s.readings[i]
		sigma := receiverFloor(s.source.offsetSigma(plane), plainOffsetMeters[plane], r.fineness)
		if s.reports {
			sigma = max(sigma, reportedShare*r.sigma[plane*up])
		}
		sigmas = append(sigmas, sigma)
	}
	return max(quantile(sigmas, share), leastMeters)
}
