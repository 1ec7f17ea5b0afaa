package selection

import "math"

// greedy is the workspace of Algorithm 1. With no bait, that is the plain greedy algorithm.
type greedy struct {
	step *step

	kept  []int     // The paper's Sₜ,₂.
	open  []int     // The candidates not yet chosen, in tie-break order.
	costs []float64 // By position among the candidates while the bait is chosen, and then in open.
	heap  []float64
}

// choose grants roleChosen to α candidates, and roleBait to baitSize of those.
func (g *greedy) choose(baitSize int, baitObjective Objective) {
	s := g.step
	s.grant(roleChosen, s.required)

	scored := false // Whether g.costs holds costs under the step's own objective.
	if baitSize > 0 {
		if scored = baitObjective == nil; scored {
			baitObjective = s.objective
		}
		g.costs = s.scoreAlone(g.costs, baitObjective)
		g.chooseBait(baitSize)
	}

	// The rest is chosen as if the bait were lost, so the bait stays out of kept.
	g.kept = g.kept[:0]
	for _, element := range s.required {
		if !s.is(element, roleBait) {
			g.kept = append(g.kept, element)
		}
	}
	g.listOpen()
	g.fill(s.alpha-baitSize-len(g.kept), scored && len(g.kept) == 0)
}

// listOpen also moves the open candidates' entries of g.costs to their new positions.
func (g *greedy) listOpen() {
	candidates, roles := g.step.candidates, g.step.roles
	open, costs := resized(g.open, len(candidates)), resized(g.costs, len(candidates))

	count := 0
	for i, element := range candidates {
		open[count], costs[count] = element, costs[i]
		count += 1 - roles[element].count(roleChosen)
	}
	g.open, g.costs = open[:count], costs
}

// fill is lines 5 to 8 of Algorithm 1. If scored, g.costs already holds the first round's costs.
func (g *greedy) fill(slots int, scored bool) {
	s, kept, open := g.step, g.kept, g.open
	if slots == len(open) {
		s.grant(roleChosen, open)
		return
	}

	for range slots {
		costs := g.costs[:len(open)]
		if !scored {
			s.objective.CostsWith(costs, kept, open)
			s.evaluations += len(open)
		}
		scored = false

		best := firstLowest(costs)
		s.roles[open[best]] |= roleChosen
		kept = append(kept, open[best])
		open = open[:best+copy(open[best:], open[best+1:])]
	}
	g.kept = kept
}

// firstLowest returns the position of the lowest cost, or of the first one tied with it.
func firstLowest(costs []float64) int {
	best, toBeat := 0, math.Inf(1)
	for i, cost := range costs {
		if cost < toBeat {
			best, toBeat = i, cost-tieMargin(cost)
		}
	}
	return best
}

// chooseBait is lines 3 and 4 of Algorithm 1.
func (g *greedy) chooseBait(size int) {
	s := g.step
	free := s.alpha - len(s.required)
	if free >= size {
		g.grantBest(roleChosen|roleBait, size, roleCandidate, roleCandidate)
		return
	}

	// The required elements leave too few slots, so some of the bait must come from among them.
	g.grantBest(roleMarked, free, roleRequired, 0)
	s.grant(roleMarked, s.required)
	g.grantBest(roleChosen|roleBait, size, roleMarked, roleMarked)
	s.revoke(roleMarked, s.candidates)
}

// grantBest grants r to the count candidates that are best alone, among those whose roles under
// mask equal want. It takes O(n log count) time.
func (g *greedy) grantBest(r role, count int, mask, want role) {
	if count == 0 {
		return
	}
	candidates, roles := g.step.candidates, g.step.roles
	alone := g.costs[:len(candidates)]

	heap := resized(g.heap, count)
	for i := range heap {
		heap[i] = math.Inf(1)
	}
	for i, cost := range alone {
		if cost < heap[0] && roles[candidates[i]]&mask == want {
			replaceHighest(heap, cost)
		}
	}
	g.heap = heap

	// Whatever is clearly better than the last place is in. Those tied with it share what is left.
	low, high := heap[0]-tieMargin(heap[0]), heap[0]+tieMargin(heap[0])
	tiedSlots := 0
	for _, cost := range heap {
		if cost >= low {
			tiedSlots++
		}
	}
	for i, cost := range alone {
		switch element := candidates[i]; {
		case cost > high || roles[element]&mask != want:
		case cost < low:
			roles[element] |= r
		case tiedSlots > 0:
			roles[element] |= r
			tiedSlots--
		}
	}
}

// replaceHighest replaces the root of a binary max-heap.
func replaceHighest(heap []float64, cost float64) {
	parent := 0
	for child := 1; child < len(heap); child = 2*parent + 1 {
		if child+1 < len(heap) && heap[child+1] > heap[child] {
			child++
		}
		if heap[child] <= cost {
			break
		}
		heap[parent], parent = heap[child], child
	}
	heap[parent] = cost
}
