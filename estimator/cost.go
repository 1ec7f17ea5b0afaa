package estimator

import (
	"errors"
	"fmt"
	"math"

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

	covariance []float64 // As factorLDL leaves it.
	weight     []float64 // The rows of a matrix F with M = FᵀF, one for each unit of M's rank.

	sensors      []whitenedSensor
	information  []symmetric3 // By sensor: HᵀR⁻¹H if it is position-only, and zero otherwise.
	keys         []formKey    // By sensor: zero if it is position-only.
	generalCount int          // How many sensors are not position-only.

	// What is derived from the fields above, and rebuilt by refresh.
	stale  staleness
	fusion fusionStack
	forms  formCache

	// Workspaces.
	factor    []float64
	whitening whitening
	general   []int
	extended  []int
}

type staleness uint8

const (
	stalePrior staleness = 1 << iota
	staleSensors
	staleKeys
)

// NewCost returns a Cost for sensors numbered from 0. At first the covariance and the weight are
// zero, and the sensors measure nothing. It panics if states < 1 or sensors < 0.
func NewCost(states, sensors int) *Cost {
	if states < 1 || sensors < 0 {
		panic(fmt.Sprintf("estimator: a cost of %d states and %d sensors", states, sensors))
	}
	return &Cost{
		states:      states,
		covariance:  make([]float64, states*states),
		weight:      make([]float64, 0, states*states),
		factor:      make([]float64, states*states),
		sensors:     make([]whitenedSensor, sensors),
		information: make([]symmetric3, sensors),
		keys:        make([]formKey, sensors),
		general:     make([]int, 0, sensors),
		extended:    make([]int, 0, sensors),
		stale:       stalePrior | staleKeys,
	}
}

// SetCovariance sets Σ(∅), the covariance before any sensor is fused. It may be singular.
func (c *Cost) SetCovariance(covariance *mat.SymDense) error {
	if err := c.factorize(covariance); err != nil {
		return fmt.Errorf("the covariance %w", err)
	}
	c.covariance, c.factor = c.factor, c.covariance
	c.stale |= stalePrior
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
		return fmt.Errorf("the weight %w", errNotSemidefinite)
	}

	c.weight = c.weight[:0]
	for j := range size {
		column := c.factor[j*size : (j+1)*size]
		if column[j] == 0 {
			continue
		}
		c.weight = c.weight[:len(c.weight)+c.states]
		row := c.weight[len(c.weight)-c.states:]
		clear(row)
		row[j] = math.Sqrt(column[j])
		for i := j + 1; i < size; i++ {
			row[i] = row[j] * column[i]
		}
	}
	c.stale |= stalePrior
	return nil
}

var errNotSemidefinite = errors.New("must be finite and positive semidefinite")

func (c *Cost) factorize(m *mat.SymDense) error {
	if size := m.SymmetricDim(); size != c.states {
		return fmt.Errorf("is %d×%[1]d, but there are %d states", size, c.states)
	}
	if _, ok := factorLDL(c.factor, m); !ok {
		return errNotSemidefinite
	}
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
	c.whitening.store(model, c.states)
	c.information[index] = model.positionInformation()

	c.stale |= staleSensors
	if model.general != wasGeneral {
		c.stale |= staleKeys
	}
	return nil
}

// Cost returns trace(M·Σ(set)). The set holds distinct sensor indices.
func (c *Cost) Cost(set []int) float64 {
	c.refresh()
	if c.hasClosedForm() {
		var information symmetric3
		key := c.split(set, &information)
		if cost, ok := c.form(key, c.general).cost(&information); ok {
			return cost
		}
	}
	return c.fusion.fuse(set, c.sensors).cost(0)
}

// CostsWith stores the cost of set ∪ {candidates[i]} in costs[i], for every candidate.
func (c *Cost) CostsWith(costs []float64, set, candidates []int) {
	c.refresh()
	costs = costs[:len(candidates)]
	if c.hasClosedForm() && c.closedFormCostsWith(costs, set, candidates) {
		return
	}

	c.extended = append(append(c.extended[:0], set...), 0)
	for i, candidate := range candidates {
		c.extended[len(set)] = candidate
		costs[i] = c.fusion.fuse(c.extended, c.sensors).cost(0)
	}
}

// closedFormCostsWith reports false if any of the costs is too ill-conditioned for the closed form.
func (c *Cost) closedFormCostsWith(costs []float64, set, candidates []int) bool {
	var information symmetric3
	key := c.split(set, &information)
	if !c.form(key, c.general).costsWith(costs, &information, c.information, candidates) {
		return false
	}
	if c.generalCount == 0 {
		return true
	}

	// A general candidate changes the form rather than the information.
	for i, candidate := range candidates {
		if c.keys[candidate] == 0 {
			continue
		}
		cost, ok := c.form(key|c.keys[candidate], append(c.general, candidate)).cost(&information)
		if !ok {
			return false
		}
		costs[i] = cost
	}
	return true
}

func (c *Cost) hasClosedForm() bool {
	return c.states >= positionStates && c.generalCount < len(c.sensors)
}

// split sums the information of the position-only sensors in set, and lists the others in c.general.
func (c *Cost) split(set []int, information *symmetric3) formKey {
	var xx, xy, xz, yy, yz, zz float64
	for _, sensor := range set {
		j := &c.information[sensor]
		xx, xy, xz, yy, yz, zz = xx+j.xx, xy+j.xy, xz+j.xz, yy+j.yy, yz+j.yz, zz+j.zz
	}
	*information = symmetric3{xx, xy, xz, yy, yz, zz}

	var key formKey
	c.general = c.general[:0]
	if c.generalCount > 0 {
		for _, sensor := range set {
			if c.keys[sensor] != 0 {
				key |= c.keys[sensor]
				c.general = append(c.general, sensor)
			}
		}
	}
	return key
}

// form returns the closed form that holds once the general sensors, whose key is given, are fused.
func (c *Cost) form(key formKey, general []int) *positionForm {
	form, known := c.forms.slot(key)
	if !known {
		form.derive(c.fusion.fuse(general, c.sensors))
	}
	return form
}

func (c *Cost) refresh() {
	if c.stale != 0 {
		c.rebuild()
	}
}

func (c *Cost) rebuild() {
	if c.stale&staleKeys != 0 {
		c.generalCount = 0
		for i := range c.sensors {
			c.keys[i] = 0
			if c.sensors[i].general {
				c.keys[i] = keyOfGeneralSensor(c.generalCount)
				c.generalCount++
			}
		}
	}
	if c.stale&stalePrior != 0 {
		c.fusion.setPrior(c.states, c.covariance, c.weight)
	}
	c.fusion.forget()
	c.forms.reset(c.generalCount)
	c.stale = 0
}
