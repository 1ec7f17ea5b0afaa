package estimator

import (
	"math"
	"slices"
)

// positionStates is the number of leading states that the closed form takes for the position.
const positionStates = 3

// minPivot is the smallest pivot, relative to its diagonal entry, that the closed form accepts.
// It keeps about ten digits. Anything worse takes the general path.
const minPivot = 1e-6

// symmetric3 is a symmetric 3×3 matrix. The vector kernel loads its fields in pairs.
type symmetric3 struct{ xx, xy, xz, yy, yz, zz float64 }

// addOuter adds scale·vvᵀ for v = (x, y, z).
func (m *symmetric3) addOuter(scale, x, y, z float64) {
	sx, sy := scale*x, scale*y
	m.xx += sx * x
	m.xy += sx * y
	m.xz += sx * z
	m.yy += sy * y
	m.yz += sy * z
	m.zz += scale * z * z
}

// A positionForm is the cost as a function of information J about the position p alone.
// Write the state as Gp + e, with e independent of p. No such information changes e, so
//
//	cost(J) = trace(M·cov(e)) + trace(GᵀMG·(cov(p)⁻¹ + J)⁻¹).
type positionForm struct {
	prior    symmetric3 // cov(p)⁻¹; NaN if cov(p) is close to singular.
	weight   symmetric3 // GᵀMG, with the entries off the diagonal doubled.
	residual float64    // trace(M·cov(e))
}

func (f *positionForm) derive(covariance factoredCovariance) {
	x, y, z := covariance.column(0), covariance.column(1), covariance.column(2)
	dx, dy, dz := x[0], y[1], z[2]
	yx, zx, zy := x[1], x[2], y[2]

	*f = positionForm{residual: covariance.cost(positionStates)}
	if !(dx > 0 && dy > minPivot*yx*yx*dx && dz > minPivot*(zx*zx*dx+zy*zy*dy)) {
		f.prior.xx = math.NaN()
		return
	}

	// With L₃ the leading 3×3 block of L: cov(p)⁻¹ = L₃⁻ᵀD⁻¹L₃⁻¹, and FG = (Z's first columns)·L₃⁻¹.
	f.prior.xx = 1 / dx
	f.prior.addOuter(1/dy, -yx, 1, 0)
	f.prior.addOuter(1/dz, yx*zy-zx, -zy, 1)
	for k := covariance.states; k < len(x); k++ {
		gy := y[k] - zy*z[k]
		f.weight.addOuter(1, x[k]-yx*gy-zx*z[k], gy, z[k])
	}
	f.weight.xy *= 2
	f.weight.xz *= 2
	f.weight.yz *= 2
}

// cost reports false if the result would be inaccurate.
func (f *positionForm) cost(j *symmetric3) (float64, bool) { return f.costOfSum(&f.prior, j) }

// costOfSum returns residual + trace(weight·A⁻¹) for A = a + b. It factors A as LDLᵀ, because the
// textbook adjugate loses twice as many digits. With uₖ the rows of L⁻¹, the trace is Σₖ uₖᵀ·weight·uₖ/Dₖ.
func (f *positionForm) costOfSum(a, b *symmetric3) (float64, bool) {
	xx, xy, xz := a.xx+b.xx, a.xy+b.xy, a.xz+b.xz
	yy, yz, zz := a.yy+b.yy, a.yz+b.yz, a.zz+b.zz

	overX := 1 / xx
	p, q := xy*overX, xz*overX
	dy, e := yy-p*xy, yz-p*xz
	overY := 1 / dy
	r := e * overY
	dz := zz - q*xz - r*e
	s := p*r - q // u₀ = (1, 0, 0), u₁ = (−p, 1, 0), u₂ = (s, −r, 1).

	w := &f.weight
	second := w.yy + p*(p*w.xx-w.xy)
	third := w.zz + r*(r*w.yy-w.yz) + s*(s*w.xx+(w.xz-r*w.xy))
	return f.residual + w.xx*overX + second*overY + third/dz, dy > minPivot*yy && dz > minPivot*zz
}

// costsWith stores cost(j + information[candidates[i]]) in costs[i]. It reports false if any of
// the results would be inaccurate.
func (f *positionForm) costsWith(costs []float64, j *symmetric3, information []symmetric3, candidates []int) bool {
	p := &f.prior
	base := symmetric3{p.xx + j.xx, p.xy + j.xy, p.xz + j.xz, p.yy + j.yy, p.yz + j.yz, p.zz + j.zz}
	return f.batch(costs, &base, information, candidates)
}

func (f *positionForm) portableBatch(costs []float64, base *symmetric3, information []symmetric3, candidates []int) bool {
	for i, candidate := range candidates {
		cost, ok := f.costOfSum(base, &information[candidate])
		if !ok {
			return false
		}
		costs[i] = cost
	}
	return true
}

// A formKey identifies a set of general sensors: each of the first few has a bit of its own.
type formKey uint16

const (
	cachedSensors = 8
	uncachedKey   = formKey(1) << cachedSensors // Shared by all further general sensors.
)

func keyOfGeneralSensor(ordinal int) formKey { return 1 << min(ordinal, cachedSensors) }

// A formCache keeps the closed form that follows each set of general sensors. A vehicle has only a
// few of those, such as receivers with estimated offsets, so nearly every evaluation finds its form here.
type formCache struct {
	entries []cachedForm // By key.
	spare   positionForm
}

type cachedForm struct {
	form  positionForm
	known bool
}

func (c *formCache) reset(generalSensors int) {
	size := 1 << min(generalSensors, cachedSensors)
	c.entries = slices.Grow(c.entries[:0], size)[:size]
	for i := range c.entries {
		c.entries[i].known = false
	}
}

// slot returns the place of a form. Unless it is known, the caller must fill it.
func (c *formCache) slot(key formKey) (form *positionForm, known bool) {
	if key >= uncachedKey {
		return &c.spare, false
	}
	entry := &c.entries[key]
	known, entry.known = entry.known, true
	return &entry.form, known
}
