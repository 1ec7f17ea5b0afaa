package calibration

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"
)

// quantile returns NaN for no values.
func quantile(values []float64, share float64) float64 {
	if len(values) == 0 {
		return math.NaN()
	}
	return stat.Quantile(share, stat.Empirical, slices.Sorted(slices.Values(values)), nil)
}

// sigmaAt returns the σ of the Gaussian that holds the same share of its errors within the same bound as these sizes.
func sigmaAt(sizes []float64, share float64) float64 {
	return quantile(sizes, share) / distuv.UnitNormal.Quantile((1+share)/2)
}

// middle returns the σ that fits the median of some errors' sizes. Faults in under half of them hardly move it.
func middle(sizes []float64) float64 { return sigmaAt(sizes, 0.5) }

// overbound returns the least σ whose Gaussian is as wide as the errors, in the middle and as far into the tail as
// three of them reach. Those beyond the node's gate of 5σ, once that is widened to the bound, are outliers to it too.
func overbound(sizes []float64) float64 {
	const gateSigmas, leastBeyond = 5, 3
	gate := gateSigmas * sigmaAt(sizes, 0.68)
	kept := slices.DeleteFunc(slices.Clone(sizes), func(size float64) bool { return size > gate })
	sigma := sigmaAt(kept, 0.68)
	for _, share := range []float64{0.9, 0.95, 0.99, 0.997} {
		if (1-share)*float64(len(kept)) >= leastBeyond {
			sigma = max(sigma, sigmaAt(kept, share))
		}
	}
	return sigma
}

// relativeSigma is the uncertainty of a σ that comes from a quantile of so many independent errors, as a share of it.
func relativeSigma(count int) float64 { return 1.2 / math.Sqrt(float64(max(count, 1))) }

// typicalSigma returns the median of the noise that the node gives the readings in a plane, or zero for none.
func typicalSigma(all []*series, plane int) float64 {
	sigmas := []float64{}
	for _, s := range all {
		for i := range s.readings {
			if sigma := s.readings[i].sigma[plane*up]; sigma > 0 {
				sigmas = append(sigmas, sigma)
			}
		}
	}
	if len(sigmas) == 0 {
		return 0
	}
	return quantile(sigmas, 0.5)
}
