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

// sparseRows is a matrix without its zeros, and without its rows of zeros.
type sparseRows struct {
	terms []sparseTerm // Row after row, each by rising state.
	ends  []int        // Where each row ends in terms.
}

type sparseTerm struct {
	state       int
	coefficient float64
}

func (m *sparseRows) reset() { m.terms, m.ends = m.terms[:0], m.ends[:0] }

// appendRow appends scale·row, whose first entry is for the given state.
func (m *sparseRows) appendRow(scale float64, row []float64, firstState int) {
	terms := m.terms
	for i, entry := range row {
		if entry != 0 {
			terms = append(terms, sparseTerm{firstState + i, scale * entry})
		}
	}
	if len(terms) > len(m.terms) {
		m.terms, m.ends = terms, append(m.ends, len(terms))
	}
}

func (m *sparseRows) row(i int) []sparseTerm {
	if i == 0 {
		return m.terms[:m.ends[0]]
	}
	return m.terms[m.ends[i-1]:m.ends[i]]
}

// A whitenedSensor is a Sensor rewritten as independent scalar measurements of unit variance.
type whitenedSensor struct {
	sparseRows
	general bool // It sees more than the position.
}

func (s *whitenedSensor) copyFrom(rows *sparseRows) {
	s.terms, s.ends = append(s.terms[:0], rows.terms...), append(s.ends[:0], rows.ends...)
	s.general = slices.ContainsFunc(s.terms, func(term sparseTerm) bool { return term.state >= positionStates })
}

// positionInformation stores HᵀR⁻¹H for a position-only sensor, and zero for a general one.
func (s *whitenedSensor) positionInformation(information *symmetric3) {
	*information = symmetric3{}
	if s.general {
		return
	}
	for i := range s.ends {
		var row [positionStates]float64
		for _, term := range s.row(i) {
			row[term.state] = term.coefficient
		}
		information.addOuter(1, row[0], row[1], row[2])
	}
}

// whitening is the workspace that turns H into D^(−½)·L⁻¹·H, where R = LDLᵀ.
type whitening struct {
	noise  []float64
	dense  []float64
	result sparseRows
}

func (w *whitening) run(sensor Sensor, states int) error {
	if err := sensor.checkShape(states); err != nil {
		return err
	}
	count := sensor.R.SymmetricDim()
	w.noise = slices.Grow(w.noise[:0], count*count)[:count*count]
	if rank, ok := factorLDL(w.noise, sensor.R); !ok || rank < count {
		return errors.New("the noise R must be finite and positive definite")
	}

	w.dense = w.dense[:0]
	for i := range count {
		w.dense = append(w.dense, sensor.H.RawRowView(i)...)
	}
	w.result.reset()
	for j := range count {
		row := w.dense[j*states : (j+1)*states]
		for len(row) > 0 && row[len(row)-1] == 0 {
			row = row[:len(row)-1]
		}
		for i := j + 1; i < count; i++ {
			subtractScaled(w.dense[i*states:], w.noise[j*count+i], row)
		}
		w.result.appendRow(1/math.Sqrt(w.noise[j*count+j]), row, 0)
	}

	information := 0.0
	for _, term := range w.result.terms {
		information += term.coefficient * term.coefficient
	}
	if !(information <= math.MaxFloat64) {
		return errors.New("the matrix H must be finite, and HᵀR⁻¹H must not overflow")
	}
	return nil
}

func (s Sensor) checkShape(states int) error {
	if s.H == nil || s.R == nil {
		return errors.New("a sensor needs both H and R")
	}
	rows, columns := s.H.Dims()
	if columns != states {
		return fmt.Errorf("the matrix H has %d columns, but there are %d states", columns, states)
	}
	if size := s.R.SymmetricDim(); size != rows {
		return fmt.Errorf("the noise R is %d×%[1]d, but H has %d rows", size, rows)
	}
	return nil
}
