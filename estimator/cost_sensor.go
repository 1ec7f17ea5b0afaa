package estimator

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
)

// A Sensor is a linear measurement y = Hx + v, whose noise v has covariance R.
type Sensor struct {
	H *mat.Dense
	R *mat.SymDense
}

// A whitenedSensor is a Sensor rewritten as independent scalar measurements of unit variance.
type whitenedSensor struct {
	terms   []measurementTerm // The nonzero entries of its rows, row after row, by rising state.
	rowEnds []int             // Where each row ends in terms. No row is empty.
	general bool              // It sees more than the position.
}

type measurementTerm struct {
	state       int
	coefficient float64
}

// positionInformation returns HᵀR⁻¹H for a position-only sensor, and zero for a general one.
func (s *whitenedSensor) positionInformation() symmetric3 {
	var information symmetric3
	if s.general {
		return information
	}
	start := 0
	for _, end := range s.rowEnds {
		var row [positionStates]float64
		for _, term := range s.terms[start:end] {
			row[term.state] = term.coefficient
		}
		information.addOuter(1, row[0], row[1], row[2])
		start = end
	}
	return information
}

// whitening is the workspace that turns H into D^(−½)·L⁻¹·H, where R = LDLᵀ.
type whitening struct {
	noise []float64
	rows  []float64
}

func (w *whitening) run(sensor Sensor, states int) error {
	if sensor.H == nil || sensor.R == nil {
		return errors.New("a sensor needs both H and R")
	}
	count, columns := sensor.H.Dims()
	if columns != states {
		return fmt.Errorf("H has %d columns, but there are %d states", columns, states)
	}
	if size := sensor.R.SymmetricDim(); size != count {
		return fmt.Errorf("R is %d×%[1]d, but H has %d rows", size, count)
	}

	w.noise = slices.Grow(w.noise[:0], count*count)[:count*count]
	if rank, ok := factorLDL(w.noise, sensor.R); !ok || rank < count {
		return errors.New("R must be finite and positive definite")
	}

	w.rows = w.rows[:0]
	for i := range count {
		w.rows = append(w.rows, sensor.H.RawRowView(i)...)
	}

	information := 0.0
	for j := range count {
		row := w.rows[j*states : (j+1)*states]
		for i := j + 1; i < count; i++ {
			subtractScaled(w.rows[i*states:], w.noise[j*count+i], row)
		}
		scale := 1 / math.Sqrt(w.noise[j*count+j])
		for k, h := range row {
			if h != 0 {
				row[k] = h * scale
				information += row[k] * row[k]
			}
		}
	}
	if !(information <= math.MaxFloat64) {
		return errors.New("H must be finite, and HᵀR⁻¹H must not overflow")
	}
	return nil
}

// store copies the result of run into sensor.
func (w *whitening) store(sensor *whitenedSensor, states int) {
	terms, rowEnds, general := sensor.terms[:0], sensor.rowEnds[:0], false
	for rows := w.rows; len(rows) > 0; rows = rows[states:] {
		start := len(terms)
		for state, coefficient := range rows[:states] {
			if coefficient != 0 {
				terms = append(terms, measurementTerm{state, coefficient})
			}
		}
		if len(terms) > start {
			rowEnds = append(rowEnds, len(terms))
			general = general || terms[len(terms)-1].state >= positionStates
		}
	}
	*sensor = whitenedSensor{terms, rowEnds, general}
}
