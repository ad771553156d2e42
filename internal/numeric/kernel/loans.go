package kernel

import (
	"math"
	"slices"
)

// A Loan is a choice of next period's debt by a government that can default on part of what it owes. Each unit
// defaulted, up to Most, adds Gain to spending. It defaults until it spends Target, and loses Cost in value for
// each unit of spending so won. The first four are linear between loans.
type Loan struct{ Debt, Price, Future, Target, Gain, Most, Cost float64 }

// A Kink places among the loans the debt that a full default leaves. Low equals High if it is one of them.
type Kink struct {
	Low, High int32
	Weight    float64
}

// offers are one loan for each debtor.
type offers struct{ debt, price, future, target [block]float64 }

func (o *offers) set(i int, l *Loan) {
	o.debt[i], o.price[i], o.future[i], o.target[i] = l.Debt, l.Price, l.Future, l.Target
}

func (o *offers) at(i int) Loan {
	return Loan{Debt: o.debt[i], Price: o.price[i], Future: o.future[i], Target: o.target[i]}
}

// Plans are the debtors' choices. A Value is minus infinity if nothing is left to spend.
type Plans struct{ Debt, Defaulted, Value [block]float64 }

// Improve takes each of the rivals that is better.
func (p *Plans) Improve(rivals *Plans) {
	for i, value := range rivals.Value {
		if value > p.Value[i] {
			p.Debt[i], p.Defaulted[i], p.Value[i] = rivals.Debt[i], rivals.Defaulted[i], value
		}
	}
}

// Debtors choose together. Each maximises, over a loan and a default D within what it owes and Debt/Recovery,
//
//	CRRA(cash + D + Price (Debt - Recovery D)) - Penalty D + Future
type Debtors struct {
	// The assembly knows the order of the fields up to Choice.
	cash, owes             [block]float64
	kink, low, start, high offers
	_                      [3][block]float64 // the assembly's scratch
	// fork is positive if both ways from the start lead uphill.
	fork [block]float64
	// Choice is a loan, or the complement of its kink's Low if the kink is better.
	Choice [block]int

	Aversion, Penalty, Recovery float64
	// Flat is the slope in Debt at which Refine stops.
	Flat   float64
	kinks  [block]Kink
	loans  [block]Loan
	rivals Plans
}

var (
	vectorLoans [3][3]func(debtors, loans *float64, first, last int, penalty, recovery, scale, power, slope float64)
	vectorPeak  [3][3]func(debtors, plans *float64, flat, penalty, recovery, scale, power, slope float64)
)

// Set describes a debtor, and makes its kink its Choice.
func (d *Debtors) Set(i int, resources, owes float64, kink Kink, loans []Loan) {
	low, high, l := &loans[kink.Low], &loans[kink.High], &d.loans[i]
	l.Debt, l.Price = low.Debt+float64(kink.Weight*(high.Debt-low.Debt)), low.Price+float64(kink.Weight*(high.Price-low.Price))
	l.Future, l.Target = low.Future+float64(kink.Weight*(high.Future-low.Future)), low.Target+float64(kink.Weight*(high.Target-low.Target))
	d.kink.set(i, l)
	d.cash[i], d.owes[i], d.kinks[i], d.Choice[i] = resources-owes, owes, kink, ^int(kink.Low)
}

// Search follows Set. It chooses the best of the loans from first to last, if that beats the kink. Ties go to the first.
func (d *Debtors) Search(loans []Loan, first, last int) {
	payoff, loans := CRRA(d.Aversion), loans[first:last+1]
	if active != Go {
		vectorLoans[active][payoff.shape()](&d.cash[0], &loans[0].Debt, first, last, d.Penalty, d.Recovery, payoff.Scale, payoff.Power, 0)
		return
	}
	for i, cash := range d.cash {
		_, best := d.value(i, &d.loans[i], payoff)
		for j := range loans {
			l := &loans[j]
			repaying := math.FMA(l.Price, l.Debt, cash)
			spending := max(repaying, min(l.Target, math.FMA(l.Gain, min(l.Most, d.owes[i]), repaying)))
			if total := payoff.Of(spending) + math.FMA(l.Cost, repaying-spending, l.Future); total > best {
				best, d.Choice[i] = total, first+j
			}
		}
	}
}

// Refine goes uphill from each Choice, to the peak that lies before the next loan or the kink.
func (d *Debtors) Refine(loans []Loan, plans *Plans) {
	d.surround(loans)
	d.climb(plans)
	if slices.ContainsFunc(d.fork[:], func(slope float64) bool { return slope > 0 }) {
		for _, closed := range [...]*offers{&d.low, &d.high} {
			d.surround(loans)
			*closed = d.start
			d.climb(&d.rivals)
			plans.Improve(&d.rivals)
		}
	}
}

// surround sets each start and its neighbours.
func (d *Debtors) surround(loans []Loan) {
	for i, choice := range d.Choice {
		kink, j := d.kinks[i], max(choice, ^choice)
		low, start, high := &loans[max(j-1, 0)], &loans[j], &loans[min(j+1, len(loans)-1)]
		switch {
		case kink.Low == kink.High:
		case choice < 0:
			low, start = start, &d.loans[i]
		case j == int(kink.Low):
			high = &d.loans[i]
		case j == int(kink.High):
			low = &d.loans[i]
		}
		d.low.set(i, low)
		d.start.set(i, start)
		d.high.set(i, high)
	}
}

// climb may overwrite the neighbours.
func (d *Debtors) climb(plans *Plans) {
	payoff := CRRA(d.Aversion)
	for i := 0; i < block; i += active.lanes() {
		if active != Go {
			vectorPeak[active][payoff.shape()](&d.cash[i], &plans.Debt[i], d.Flat, d.Penalty, d.Recovery, payoff.Scale, payoff.Power, 0)
			continue
		}
		peak := d.peak(i)
		plans.Debt[i] = peak.Debt
		plans.Defaulted[i], plans.Value[i] = d.value(i, &peak, payoff)
	}
}

// spend makes the best default that goes with a loan.
func (d *Debtors) spend(i int, l *Loan) (spending, defaulted, gain float64) {
	repaying, gain := math.FMA(l.Price, l.Debt, d.cash[i]), math.FMA(-d.Recovery, l.Price, 1)
	defaulted = max(min((l.Target-repaying)/gain, l.Debt/d.Recovery, d.owes[i]), 0)
	return math.FMA(gain, defaulted, repaying), defaulted, gain
}

func (d *Debtors) value(i int, l *Loan, payoff Payoff) (defaulted, value float64) {
	spending, defaulted, _ := d.spend(i, l)
	return defaulted, payoff.Of(spending) + math.FMA(-d.Penalty, defaulted, l.Future)
}

// A way leads from a debtor's start to a neighbour. Below the kink, its room is the default that it allows.
type way struct {
	change Loan
	room   float64
}

func (d *Debtors) way(i int, to *offers) (w way) {
	s := &d.start
	w.change = Loan{Debt: to.debt[i] - s.debt[i], Price: to.price[i] - s.price[i], Future: to.future[i] - s.future[i], Target: to.target[i] - s.target[i]}
	if 2*d.kink.debt[i] > to.debt[i]+s.debt[i] {
		w.room = w.change.Debt / d.Recovery
	}
	return w
}

func (w *way) from(l *Loan, share float64) Loan {
	c := &w.change
	return Loan{Debt: math.FMA(share, c.Debt, l.Debt), Price: math.FMA(share, c.Price, l.Price),
		Future: math.FMA(share, c.Future, l.Future), Target: math.FMA(share, c.Target, l.Target)}
}

const (
	// leastSpending keeps the marginal payoff finite, and steepest keeps a fall from stalling the search for a peak.
	leastSpending, steepest = 1e-9, -1000
	mostSteps               = 30
)

// slope is that of the value along a way, by the envelope theorem.
func (d *Debtors) slope(i int, l *Loan, w *way) float64 {
	spending, defaulted, gain := d.spend(i, l)
	spending = max(spending, leastSpending)
	marginal := 1 / (spending * spending)
	if d.Aversion != 2 {
		marginal = PowOf(spending, 1-d.Aversion-1)
	}
	proceeds := math.FMA(math.FMA(-d.Recovery, defaulted, l.Debt), w.change.Price, l.Price*w.change.Debt)
	return math.FMA(max(math.FMA(marginal, gain, -d.Penalty), 0), w.room, math.FMA(marginal, proceeds, w.change.Future))
}

// peak takes the steeper way up, and finds where its slope is zero by the Pegasus method (Dowell and Jarratt 1972).
func (d *Debtors) peak(i int) Loan {
	start, w, other := d.start.at(i), d.way(i, &d.low), d.way(i, &d.high)
	rise, otherRise := d.slope(i, &start, &w), d.slope(i, &start, &other)
	if d.fork[i] = min(rise, otherRise); otherRise > rise {
		rise, w = otherRise, other
	}
	slope := func(share float64) float64 {
		l := w.from(&start, share)
		return max(d.slope(i, &l, &w), steepest*rise)
	}
	a, atA, b, atB := 0.0, rise, 1.0, slope(1)
	if !(atB < 0) {
		b, atB = 0, 0
	}
	for step := 0; step < mostSteps && math.Abs(atB) > math.Abs(w.change.Debt)*d.Flat; step++ {
		c := b - atB*(b-a)/(atB-atA)
		atC := slope(c)
		if atA = atA * atB / (atB + atC); atB*atC < 0 {
			a, atA = b, atB
		}
		b, atB = c, atC
	}
	return w.from(&start, b)
}
