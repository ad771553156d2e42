package equations

import (
	"fmt"

	"github.com/sovsmm/sovsmm/internal/numeric/portable"
	"github.com/sovsmm/sovsmm/model"
	"github.com/sovsmm/sovsmm/model/internal/equations/algebra"
	"github.com/sovsmm/sovsmm/solver"
)

// A government decides in one exogenous state at a time. Each thread has its own.
type government struct {
	*economy
	searches [3]*search
	// overwhelming is the loss against default at which repayment is negligible.
	overwhelming float64
	// By position in good standing: the probability of repayment, and its place in the problem of default.
	repaying  []float64
	inDefault []int
	spare     []float64
}

func (e *economy) newGovernment() *government {
	g := &government{economy: e, repaying: make([]float64, e.process.Good), spare: make([]float64, e.process.Positions())}
	for standing, p := range e.problems {
		g.searches[standing] = e.newSearch(p)
	}
	for position := range e.process.Good {
		g.inDefault = append(g.inDefault, position*e.problems[model.Defaulting].positions/e.process.Good)
	}
	return g
}

func (g *government) setTaste(scale float64) {
	logOdds := -portable.Log(g.settings.Taste.Negligible)
	for _, s := range g.searches {
		s.scale, s.margin = scale, logOdds*scale
	}
	g.overwhelming = float64(logOdds*g.defaultTaste) + float64(scale*portable.Log(float64(g.process.Good)))
}

func noFloor(int) float64 { return impossible }

// floor is what repayment must be worth to matter. With nothing owed it always does.
func (g *government) floor(position int) float64 {
	if position%len(g.debts.Points) <= g.debts.Zero {
		return impossible
	}
	return g.searches[model.Defaulting].values[g.inDefault[position]] - g.overwhelming
}

// search solves the three problems.
func (g *government) search(state int, floor func(position int) float64, guess bool) error {
	for _, s := range g.searches[model.Defaulting:] {
		s.enter(state, g.from)
		if err := s.run(noFloor, guess); err != nil {
			return err
		}
		for position, value := range s.values {
			if value == impossible {
				return g.noChoice(s, position)
			}
		}
	}
	repay := g.searches[model.Repaying]
	repay.enter(state, g.from)
	if err := repay.run(floor, guess); err != nil {
		return err
	}
	for position := g.debts.Zero; position < g.process.Good; position += len(g.debts.Points) {
		if repay.values[position] == impossible {
			return g.noChoice(repay, position)
		}
	}
	return nil
}

// decide writes a state's values, and its claims' payoffs.
func (g *government) decide(state int, guess bool, values []float64) error {
	if err := g.search(state, g.floor, guess); err != nil {
		return err
	}
	g.exercise(values)
	excluded, inExclusion := g.searches[model.Excluded], values[g.process.Good:]
	for x := range inExclusion {
		inExclusion[x] = excluded.values[x*excluded.positions/len(inExclusion)]
	}
	for claim := range g.program.Claims {
		payoffs := g.row(g.claim(g.payoffs, claim), state)
		if g.pay(claim, payoffs); !allFinite(payoffs) {
			return g.unpaid(claim, payoffs)
		}
	}
	return nil
}

// exercise takes the option to default. With no taste shock, that needs a debt and a strict gain.
func (g *government) exercise(values []float64) {
	repay, refuse := g.searches[model.Repaying].values, g.searches[model.Defaulting].values
	values, repaying, inDefault := values[:len(repay)], g.repaying[:len(repay)], g.inDefault[:len(repay)]
	if g.defaultTaste > 0 {
		for position, value := range repay {
			values[position], repaying[position] = solver.Logit(value, refuse[inDefault[position]], g.defaultTaste)
		}
		return
	}
	for first, debts := 0, len(g.debts.Points); first < len(repay); first += debts {
		owing := first + g.debts.Zero + 1
		for position := first; position < first+debts; position++ {
			if value, other := repay[position], refuse[inDefault[position]]; value >= other || position < owing && value > impossible {
				values[position], repaying[position] = value, 1
			} else {
				values[position], repaying[position] = other, 0
			}
		}
	}
}

// pay writes a claim's mean payoff at each position. What does not happen need have no payoff.
func (g *government) pay(claim int, payoffs []float64) {
	repaid, refused, excluded := g.searches[model.Repaying].means[claim], g.searches[model.Defaulting].means[claim], g.searches[model.Excluded].means[claim]
	repaidStride, refusedStride := algebra.Stride(repaid), algebra.Stride(refused)
	for position, repaying := range g.repaying {
		switch repaying {
		case 1:
			payoffs[position] = repaid[position*repaidStride]
		case 0:
			payoffs[position] = refused[g.inDefault[position]*refusedStride]
		default:
			payoffs[position] = float64(repaying*repaid[position*repaidStride]) + float64((1-repaying)*refused[g.inDefault[position]*refusedStride])
		}
	}
	inExclusion := payoffs[g.process.Good:]
	for x := range inExclusion {
		inExclusion[x] = excluded[x*len(excluded)/len(inExclusion)]
	}
}

// recorded is search and exercise, with each search's moves kept.
func (g *government) recorded(state int, floor func(position int) float64) error {
	for _, s := range g.searches {
		s.recording = true
	}
	err := g.search(state, floor, false)
	for _, s := range g.searches {
		s.recording = false
	}
	g.exercise(g.spare)
	return err
}

// record writes a state's law of motion.
func (g *government) record(state int, rule *solver.Rule, mostMoves int) error {
	if err := g.recorded(state, g.floor); err != nil {
		return err
	}
	rule.Reset(g.process.Positions())
	moves := 0
	add := func(position int, s *search, at int, probability float64) {
		if probability == 0 {
			return
		}
		for _, m := range s.movesAt(at) {
			if moves++; moves <= mostMoves {
				rule.Add(position, s.end+m.choice, float64(probability*m.probability))
			}
		}
	}
	for position, repaying := range g.repaying {
		add(position, g.searches[model.Defaulting], g.inDefault[position], 1-repaying)
		add(position, g.searches[model.Repaying], position, repaying)
	}
	excluded := g.searches[model.Excluded]
	for x := range g.process.Returns {
		add(g.process.Good+x, excluded, x*excluded.positions/len(g.process.Returns), 1)
	}
	if moves > mostMoves {
		return fmt.Errorf("%w: the taste shocks leave more than %d choices in one state that are not negligible; lower taste.choice, raise taste.negligible or use fewer points",
			model.ErrInvalidParameters, mostMoves)
	}
	return nil
}
