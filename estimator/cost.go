package estimator

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
)

// A Cost gives a set S of sensors the cost trace(M·Σ(S)), where Σ(S) is what remains of a covariance
// after fusing one reading from each sensor in S. It is a selection.Objective.
//
// It takes any state size and any sensors. Those that see only the first three states, the position,
// are evaluated in closed form in a few nanoseconds, whatever else is in the state and in the set.
//
// One Cost serves every tick: the setters copy their arguments, and no method allocates once it has
// seen its largest input. A setter that returns an error changes nothing. A Cost is not safe for
// concurrent use.
type Cost struct {
	states int

	covariance *mat.SymDense
	weight     sparseRows // F, where M = FᵀF. It has as many rows as M has rank.

	sensors     []whitenedSensor
	information []symmetric3 // By sensor: HᵀR⁻¹H if it is position-only, and zero otherwise.

	// The rest is derived from the fields above when it is needed.
	stale, staleKeys bool

	keys         []formKey    // By sensor: zero if it is position-only.
	generalCount int          // How many sensors are not.
	forms        []cachedForm // By key.
	uncachedForm positionForm

	fusion   fusionStack
	factored bool // Whether fusion holds the prior.

	// Workspaces.
	factor    []float64
	whitening whitening
	general   []int
	extended  []int
}

// A formKey stands for a set of general sensors: each of the first few has a bit of its own, and all
// the others share one that is too high for the cache. A vehicle has only a few, such as receivers
// with estimated offsets, so nearly every evaluation finds its closed form ready.
type formKey uint16

const cachedSensors = 8

type cachedForm struct {
	form  positionForm
	known bool
}

// NewCost returns a Cost for sensors numbered from 0. At first the covariance and the weight are
// zero, and the sensors measure nothing. It panics if states < 1 or sensors < 0.
func NewCost(states, sensors int) *Cost {
	if states < 1 || sensors < 0 {
		panic(fmt.Sprintf("estimator: a cost of %d states and %d sensors", states, sensors))
	}
	return &Cost{
		states:      states,
		covariance:  mat.NewSymDense(states, nil),
		factor:      make([]float64, states*states),
		sensors:     make([]whitenedSensor, sensors),
		information: make([]symmetric3, sensors),
		keys:        make([]formKey, sensors),
		general:     make([]int, 0, sensors),
		extended:    make([]int, 0, sensors),
		stale:       true,
		staleKeys:   true,
	}
}

// SetCovariance sets Σ(∅), the covariance before any sensor is fused. It may be singular.
// Entries that are not finite and negative variances are refused. That it is positive semidefinite is
// taken on trust, so that a filter's rounding errors cannot stop a decision.
func (c *Cost) SetCovariance(covariance *mat.SymDense) error {
	if size := covariance.SymmetricDim(); size != c.states {
		return fmt.Errorf("the covariance is %d×%[1]d, but there are %d states", size, c.states)
	}

	source, n := covariance.RawSymmetric(), c.states
	for i := range n {
		row, zero := source.Data[i*source.Stride+i:i*source.Stride+n], 0.0
		for _, entry := range row {
			zero += entry - entry // NaN unless the entry is finite.
		}
		if zero != 0 || row[0] < 0 {
			return fmt.Errorf("row %d of the covariance is not finite, or its variance is negative", i)
		}
	}

	if source.Stride == n {
		copy(c.covariance.RawSymmetric().Data, source.Data)
	} else {
		c.covariance.CopySym(covariance)
	}
	c.stale = true
	return nil
}

// SetWeight sets M, which may be singular. If it is smaller than the state, it weighs the first
// states and the others count for nothing.
func (c *Cost) SetWeight(weight *mat.SymDense) error {
	size := weight.SymmetricDim()
	if size > c.states {
		return fmt.Errorf("the weight is %d×%[1]d, but there are %d states", size, c.states)
	}
	if _, ok := factorLDL(c.factor, weight); !ok {
		return errors.New("the weight must be finite and positive semidefinite")
	}

	c.weight.reset()
	for j := range size {
		if column := c.factor[j*size+j : (j+1)*size]; column[0] > 0 {
			scale := math.Sqrt(column[0])
			column[0] = 1
			c.weight.appendRow(scale, column, j)
		}
	}
	c.stale = true
	return nil
}

// SetSensor sets the model of the sensor with the given index. Its R must be positive definite.
func (c *Cost) SetSensor(index int, sensor Sensor) error {
	if index < 0 || index >= len(c.sensors) {
		return fmt.Errorf("there is no sensor %d among %d", index, len(c.sensors))
	}
	if err := c.whitening.run(sensor, c.states); err != nil {
		return err
	}

	model := &c.sensors[index]
	wasGeneral := model.general
	model.copyFrom(&c.whitening.result)
	model.positionInformation(&c.information[index])

	c.stale, c.staleKeys = true, c.staleKeys || model.general != wasGeneral
	return nil
}

// Cost returns trace(M·Σ(set)). The set holds distinct sensor indices.
func (c *Cost) Cost(set []int) float64 {
	c.refresh()
	if c.hasClosedForm() {
		if cost, ok := c.form(c.key(set), set).cost(c.information, set); ok {
			return cost
		}
	}
	return c.fuse(set).cost(0)
}

// CostsWith stores the cost of set ∪ {candidates[i]} in costs[i], for every candidate.
func (c *Cost) CostsWith(costs []float64, set, candidates []int) {
	c.refresh()
	costs = costs[:len(candidates)]

	// The closed form settles the position-only candidates at once. A general one changes the form.
	settled := c.hasClosedForm() && c.form(c.key(set), set).batch(costs, c.information, set, candidates)
	if settled && c.generalCount == 0 {
		return
	}

	c.extended = append(append(c.extended[:0], set...), 0)
	for i, candidate := range candidates {
		if !settled || c.keys[candidate] != 0 {
			c.extended[len(set)] = candidate
			costs[i] = c.Cost(c.extended)
		}
	}
}

func (c *Cost) hasClosedForm() bool {
	return c.states >= positionStates && c.generalCount < len(c.sensors)
}

func (c *Cost) key(set []int) (key formKey) {
	if c.generalCount > 0 {
		for _, sensor := range set {
			key |= c.keys[sensor]
		}
	}
	return key
}

// form returns the closed form that holds once the general sensors of set, which key stands for, are fused.
func (c *Cost) form(key formKey, set []int) *positionForm {
	if int(key) < len(c.forms) && c.forms[key].known {
		return &c.forms[key].form
	}
	return c.deriveForm(key, set)
}

func (c *Cost) deriveForm(key formKey, set []int) *positionForm {
	form := &c.uncachedForm
	if int(key) < len(c.forms) {
		form, c.forms[key].known = &c.forms[key].form, true
	}
	if key == 0 {
		form.fromEntries(c.covariance.RawSymmetric().Data, c.states, &c.weight)
		return form
	}

	c.general = c.general[:0]
	for _, sensor := range set {
		if c.keys[sensor] != 0 {
			c.general = append(c.general, sensor)
		}
	}
	form.fromFactors(c.fuse(c.general))
	return form
}

// fuse is the general path.
func (c *Cost) fuse(set []int) factoredCovariance {
	if !c.factored {
		factorLDL(c.factor, c.covariance)
		c.fusion.setPrior(c.states, c.factor, &c.weight)
		c.factored = true
	}
	return c.fusion.fuse(set, c.sensors)
}

func (c *Cost) refresh() {
	if c.stale {
		c.rebuild()
	}
}

func (c *Cost) rebuild() {
	if c.staleKeys {
		c.generalCount = 0
		for i := range c.sensors {
			c.keys[i] = 0
			if c.sensors[i].general {
				c.keys[i] = 1 << min(c.generalCount, cachedSensors)
				c.generalCount++
			}
		}
		size := 1 << min(c.generalCount, cachedSensors)
		c.forms = slices.Grow(c.forms[:0], size)[:size]
	}

	for i := range c.forms {
		c.forms[i].known = false
	}
	c.stale, c.staleKeys, c.factored = false, false, false
}
