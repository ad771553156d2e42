package equations

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/sovsmm/sovsmm/model"
	"github.com/sovsmm/sovsmm/model/internal/equations/algebra"
	"github.com/sovsmm/sovsmm/solver"
)

// invalid blames an equation, and quotes it since a worker has no file in which to find its line.
func (e *economy) invalid(key, format string, args ...any) error {
	return fmt.Errorf("%w: %w", model.ErrInvalidParameters, model.BadSetting(key, "%q %s", e.program.Texts[key], fmt.Sprintf(format, args...)))
}

func (e *economy) shocksAt(state int, prime string) string {
	var parts []string
	for i, name := range e.program.ShockNames {
		parts = append(parts, fmt.Sprintf("%s%s = %.4g", name, prime, e.process.Exogenous.Factor(i, state)))
	}
	return strings.Join(parts, ", ")
}

// place says where a period is, and perhaps what it chooses.
func (e *economy) place(p solver.Period, withChoice bool) string {
	text := e.shocksAt(p.State, "")
	add := func(position int, prime string) {
		asset, debt := e.levels(position)
		if name, _ := e.settings.second(); name != "" {
			text += fmt.Sprintf(", %s%s = %.4g", name, prime, asset)
		}
		text += fmt.Sprintf(", b%s = %.4g", prime, debt)
	}
	if add(p.Position, ""); withChoice {
		add(p.Next, "'")
	}
	return text + [...]string{model.Repaying: ", in repayment", model.Defaulting: ", in default", model.Excluded: ", in exclusion"}[p.Standing]
}

// evaluate computes a root in one period of the present iteration, and returns every node's value.
func (e *economy) evaluate(p solver.Period, root *algebra.Node) []float64 {
	values := slices.Clone(e.scalars[p.State])
	algebra.Run(those(algebra.Order(root), func(n *algebra.Node) bool { return !n.Only(algebra.Exogenous) }), values,
		func(n *algebra.Node) float64 { return e.input(n, p, e.from) })
	return values
}

// explain blames the first of some roots that is not finite in a period.
func (e *economy) explain(p solver.Period, roots ...*algebra.Node) error {
	for _, root := range roots {
		if values := e.evaluate(p, root); !finite(values[root.ID]) {
			return e.notFinite(root, values, e.place(p, algebra.Cause(root, values).Has(algebra.Choice)))
		}
	}
	return fmt.Errorf("%w: values overflowed at %s", model.ErrNotConverged, e.place(p, true))
}

var hazards = map[algebra.Op]string{
	algebra.Log: "takes the logarithm of %.4g", algebra.Sqrt: "takes the root of %.4g", algebra.Exp: "takes the exponential of %.4g",
	algebra.Pow: "raises %.4g to the power %.4g", algebra.Div: "divides %.4g by %.4g", algebra.CRRA: "takes the utility of %.4g at an aversion of %.4g",
}

const noPrice = "After a default that cancels all the debt q has no value"

// isMissing reports whether a cause is a value that was never computed.
func isMissing(cause *algebra.Node) bool {
	return cause.Op == algebra.Constant || slices.ContainsFunc(cause.Args, func(n *algebra.Node) bool { return math.IsNaN(n.Number) })
}

func (e *economy) notFinite(root *algebra.Node, values []float64, place string) error {
	cause := algebra.Cause(root, values)
	if isMissing(cause) {
		return fmt.Errorf("%w: an equation needs a missing value at %s. %s, so multiply it by 1 - d", model.ErrInvalidParameters, place, noPrice)
	}
	what := fmt.Sprintf("is %v", values[cause.ID])
	if format, known := hazards[cause.Op]; known {
		var args []any
		for _, arg := range cause.Args {
			args = append(args, values[arg.ID])
		}
		what = fmt.Sprintf(format, args...)
	}
	if cause.Has(algebra.Choice) {
		place += ". A limit can rule out such a choice"
	}
	return e.invalid(cause.Source, "%s at %s", what, place)
}

// noChoice blames the limit if some choice would do without it, and otherwise the budget.
func (g *government) noChoice(s *search, position int) error {
	name := "c"
	for choice := range s.choices {
		if s.over(s.Utility, position, choice, choice+1)[0] > impossible && s.Budget != nil {
			name = "limit"
		}
	}
	key, what := "equations."+name, "leaves no feasible choice"
	if _, overridden := g.settings.Default[name]; overridden && s.standing != model.Repaying {
		key = "default." + name
	}
	if name == "c" {
		what += " with positive consumption"
	}
	return g.invalid(key, "%s at %s", what, g.place(s.period(position, 0), false))
}

// unpaid finds a choice at which a claim's payoff is not finite.
func (g *government) unpaid(claim int, payoffs []float64) error {
	position := slices.IndexFunc(payoffs, func(x float64) bool { return !finite(x) })
	if position >= 0 && g.recorded(g.searches[0].state, g.floor) == nil {
		var at [3]int
		searches := g.searches[:model.Excluded]
		if x := position - g.process.Good; x >= 0 {
			searches = g.searches[model.Excluded:]
			at[model.Excluded] = x * searches[0].positions / len(g.process.Returns)
		} else {
			at[model.Repaying], at[model.Defaulting] = position, g.inDefault[position]
		}
		for _, s := range searches {
			for _, m := range s.movesAt(at[s.standing]) {
				period, payoff := s.period(at[s.standing], m.choice), s.Payoffs[claim]
				switch values := g.evaluate(period, payoff); {
				case finite(values[payoff.ID]):
				case isMissing(algebra.Cause(payoff, values)):
					return g.invalid(g.program.Claims[claim].Key, "needs a missing value if tomorrow has %s. %s, so multiply q' by 1 - d', with a prime",
						g.place(period, false), noPrice)
				default:
					return g.explain(period, payoff)
				}
			}
		}
	}
	return fmt.Errorf("%w: the expectation in %s overflowed", model.ErrNotConverged, g.program.Claims[claim].Key)
}
