package solver_test

import (
	"context"
	"errors"
	"math"
	"slices"
	"strings"
	"sync"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/sovsmm/sovsmm/model"
	"github.com/sovsmm/sovsmm/solver"
)

const beta, rate = 0.9, 0.02

func must[T any](x T, err error) T {
	if err != nil {
		panic(err)
	}
	return x
}

// bonds returns an economy with long bonds and taste shocks, whose series is the debt owed. Its search is
// given the row and the budget.
func bonds(incomes, threads int, search func(*solver.Choice, solver.Row, solver.Budget)) *solver.Economy {
	const taste, reentry, u = 0.01, 0.3, solver.CRRA(2)
	chain, debt, bond := must(solver.AR1{}.Chain(incomes, 0.8, 0.03)), solver.NewGrid(40, 0, 0.8), solver.Bond{Service: 0.32, Remaining: 0.7}
	excluded, choices := len(debt.Points), slices.Repeat([]solver.Choice{{Scale: taste}}, threads)
	return &solver.Economy{
		Process: solver.Process{
			Exogenous: chain, Debt: debt, Good: excluded, Reentry: reentry, Returns: []int{0},
			Series: []func(solver.Period) float64{func(p solver.Period) float64 { return debt.Points[p.Position%excluded] }},
		},
		Borrower: chain.Discount(beta), Lenders: chain.Discount(1 / (1 + rate)), FirstPrices: slices.Repeat([]float64{1}, excluded), Threads: threads,
		Decide: func(r solver.Row) {
			y, c := math.Exp(chain.States[r.State]), &choices[r.Thread]
			refuse := u.Of(min(y, 0.9)) + reentry*r.Future[0] + (1-reentry)*r.Future[excluded]
			search(c, r, solver.Budget{Utility: u, Bond: bond, Income: y, Debt: debt.Points, Price: r.Price, Future: r.Future})
			for owed, repay := range c.Values {
				value, repaying := solver.Logit(repay, refuse, taste)
				if r.Value[owed], r.Payoff[owed] = value, repaying*bond.Payoff(c.Prices[owed]); r.Rule != nil {
					r.Rule.Add(owed, excluded, 1-repaying)
					c.Each(owed, func(next int, chance float64) { r.Rule.Add(owed, next, repaying*chance) })
				}
			}
			if r.Value[excluded] = refuse; r.Rule != nil {
				r.Rule.Add(excluded, excluded, 1)
			}
		},
	}
}

func borrow(c *solver.Choice, _ solver.Row, b solver.Budget) { c.Borrow(b, math.Inf(-1)) }

func solved(t *testing.T, e *solver.Economy) *solver.Economy {
	t.Helper()
	if err := e.Solve(t.Context(), solver.Iteration{Tolerance: 1e-10}); err != nil {
		t.Fatal(err)
	}
	return e
}

func distance(a, b *solver.Economy) float64 {
	return floats.Distance(slices.Concat(a.Values, a.Prices), slices.Concat(b.Values, b.Prices), math.Inf(1))
}

func TestEveryWayToSolveFindsOneEquilibrium(t *testing.T) {
	want := solved(t, bonds(15, 1, borrow))
	if middle := want.Exogenous.Middle(); want.Price(middle, 0) < 0.9 || want.Price(middle, 39) > 0.5 {
		t.Fatal("the economy has too little risk to test anything")
	}
	if gap := distance(solved(t, bonds(15, 4, borrow)), want); gap != 0 {
		t.Errorf("four threads differ by %g", gap)
	}
	guessing := func(guess func(*solver.Choice, solver.Budget)) *solver.Economy {
		e := bonds(15, 1, func(c *solver.Choice, r solver.Row, b solver.Budget) {
			if r.Guess {
				guess(c, b)
			} else {
				c.Search(len(b.Debt), b.Price, objectiveOf(b))
			}
		})
		e.Guesses = true
		return e
	}
	refined, untrended := bonds(15, 1, borrow), bonds(15, 1, borrow)
	refined.Coarse = bonds(7, 1, borrow)
	untrended.Borrower = untrended.Exogenous.DiscountBy(func(from, _ int) float64 { return beta + 1e-12*float64(from) })
	for name, e := range map[string]*solver.Economy{
		"a right guess":  guessing(func(c *solver.Choice, b solver.Budget) { c.SearchMonotone(len(b.Debt), b.Price, objectiveOf(b)) }),
		"a wrong guess":  guessing(func(c *solver.Choice, b solver.Budget) { b.Income *= 0.99; c.Borrow(b, math.Inf(-1)) }),
		"a coarse start": refined, "a discount that varies": untrended,
	} {
		if gap := distance(solved(t, e), want); !(gap < 1e-8) {
			t.Errorf("%s differs by %g", name, gap)
		}
	}
	if refined.Result.Iterations >= want.Result.Iterations {
		t.Errorf("a coarse start takes %d iterations, and none %d", refined.Result.Iterations, want.Result.Iterations)
	}
}

// Layers of debt lead mostly to later layers, so they are joined, and then given up.
func TestLayersThatLeadOnwardsFindTheSameEquilibrium(t *testing.T) {
	want := solved(t, bonds(5, 1, borrow))
	for _, parts := range []int{1, 2, 8} {
		e := bonds(5, 1, borrow)
		e.Parts, e.Extend = parts, func(int, solver.Point) {}
		whole := e.Decide
		e.Decide = func(r solver.Row) {
			if r.Rule == nil || r.Part == 0 {
				whole(r)
			}
		}
		if gap := distance(solved(t, e), want); !(gap < 1e-8) {
			t.Errorf("%d layers are off by %g", parts, gap)
		}
	}
}

// An endowment that grows by g is worth u(1) / (1 - beta g^(1-a)), which a fixed discount factor would miss.
func TestValuesUnderADiscountThatDependsOnTheState(t *testing.T) {
	chain := must(solver.NewChain([]float64{1, 1.1}, []float64{1, 0}, []float64{0, 1}))
	e := solved(t, &solver.Economy{
		Process: solver.Process{Exogenous: chain, Good: 1}, FirstPrices: []float64{0}, Lenders: chain.Discount(1 / (1 + rate)),
		Borrower: chain.DiscountBy(func(from, _ int) float64 { return beta / chain.States[from] }),
		Decide: func(r solver.Row) {
			if r.Value[0], r.Payoff[0] = r.Future[0]-1, 1+r.Price[0]/2; r.Rule != nil {
				r.Rule.Add(0, 0, 1)
			}
		},
	})
	price := solver.Bond{Service: 1, Remaining: 0.5}.RiskFreePrice(rate)
	if want := []float64{-1 / (1 - beta), -1 / (1 - beta/1.1)}; !floats.EqualApprox(e.Values, want, 1e-8) || math.Abs(e.Price(1, 0)-price) > 1e-9 {
		t.Errorf("got %v and %v, want %v and %v", e.Values, e.Prices, want, price)
	}
	if middle, _ := e.Welfare(2, beta/1.1); math.Abs(middle-1) > 1e-8 {
		t.Errorf("a consumption of one is as good as %v", middle)
	}
}

func TestMeanAndMedianResponsesAreClose(t *testing.T) {
	e := solved(t, bonds(15, 1, borrow))
	scenario := model.Scenario{LogIncome: []float64{0.05, 0.05, 0.05, 0.05, 0.05, 0.05, -1, 0}}
	var debts [2][8]float64
	for i, path := range []model.Path{must(e.Follow(scenario)), must(e.FollowMean(scenario))} {
		if path.Read(0, 0, debts[i][:]); !slices.Equal(path.Standings()[5:], []model.Standing{model.Repaying, model.Defaulting, model.Excluded}) {
			t.Errorf("standings are %v", path.Standings())
		}
	}
	if debts[0] == debts[1] || debts[0][6] < 0.1 || floats.Distance(debts[0][:], debts[1][:], math.Inf(1)) > 2*e.Debt.Points[1] {
		t.Errorf("debt runs %v", debts)
	}
}

// Each part waits until all the threads have one, so this ends only if they all work at once.
func TestPartsUseMoreThreadsThanStates(t *testing.T) {
	const threads = 16
	var first [threads]sync.Once
	var started sync.WaitGroup
	started.Add(threads)
	chain := must(solver.AR1{}.Chain(2, 0.5, 0.1))
	e := solved(t, &solver.Economy{
		Process: solver.Process{Exogenous: chain, Good: 10}, Borrower: chain.Discount(0.5), Lenders: chain.Discount(0), FirstPrices: []float64{0},
		Threads: threads, Parts: 10, Decide: func(r solver.Row) {
			first[r.Thread].Do(started.Done)
			started.Wait()
			if r.Value[r.Part] = float64(r.Part) + r.Future[r.Part]; r.Rule != nil {
				r.Rule.Add(r.Part, r.Part, 1)
			}
		},
	})
	if got := e.Value(1, 7); math.Abs(got-14) > 1e-8 {
		t.Errorf("7 for ever is worth %v", got)
	}
}

func TestMistakesAreNamed(t *testing.T) {
	after := func(e *solver.Economy, then func(solver.Row)) {
		decide := e.Decide
		e.Decide = func(r solver.Row) { decide(r); then(r) }
	}
	for message, spoil := range map[string]func(*solver.Economy){
		"Borrower and Lenders": func(e *solver.Economy) { e.Lenders = nil },
		"needs FirstPrices":    func(e *solver.Economy) { e.FirstPrices = nil },
		"Start and Returns":    func(e *solver.Economy) { e.Returns[0] = 40 },
		"needs Refine":         func(e *solver.Economy) { e.Coarse = new(solver.Economy) },
		"overflowed":           func(e *solver.Economy) { after(e, func(r solver.Row) { r.Value[3] = math.NaN() }) },
		"a constant added":     func(e *solver.Economy) { after(e, func(r solver.Row) { floats.Scale(0.99, r.Value) }) },
		"position 40 have a total probability of 2": func(e *solver.Economy) {
			after(e, func(r solver.Row) {
				if r.Rule != nil {
					r.Rule.Add(40, 40, 1)
				}
			})
		},
	} {
		e := bonds(5, 1, borrow)
		spoil(e)
		if err := e.Solve(t.Context(), solver.Iteration{}); err == nil || !strings.Contains(err.Error(), message) {
			t.Errorf("got %v, want %q", err, message)
		}
	}
}

func TestProgressIsReportedUntilCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	var seen []int
	err := bonds(5, 1, borrow).Solve(solver.WithProgress(ctx, func(r solver.Result) {
		if seen = append(seen, r.Iterations); len(seen) == 3 {
			cancel()
		}
	}), solver.Iteration{})
	if !errors.Is(err, context.Canceled) || !slices.Equal(seen, []int{1, 2, 3}) {
		t.Error(seen, err)
	}
}

func TestProductsMoveTheirFactorsIndependently(t *testing.T) {
	regime, draw := must(solver.NewChain([]float64{0, 23}, []float64{0.85, 0.15}, []float64{0.8, 0.2})), must(solver.NewChain([]float64{-1, 0, 4}, []float64{0.4, 0.5, 0.1}))
	income := must(solver.AR1{}.Chain(5, 0.9, 0.02))
	c := must(solver.Product(regime, must(solver.Product(draw, income))))
	from, to := (1*3+0)*5+4, (0*3+2)*5+3
	if got, want := c.Row(from)[to], 0.8*0.1*income.Row(4)[3]; math.Abs(got-want) > 1e-16 || c.Factor(0, from) != 23 || c.Factor(1, to) != 4 || c.States[to] != income.States[3] {
		t.Errorf("the transition is %v, want %v", got, want)
	}
	if got, want := c.Stationary()[from], 0.15/0.95*0.4*income.Stationary()[4]; math.Abs(got-want) > 1e-15 {
		t.Errorf("the long-run share is %v, want %v", got, want)
	}
	if c.Middle() != (1*3+1)*5+2 || c.Nearest(1) != c.Middle()+2 {
		t.Errorf("the middle is %d, and the top income %d", c.Middle(), c.Nearest(1))
	}
	if _, err := solver.Product(c, c, c); err == nil {
		t.Error("27,000 states are accepted")
	}
	if _, err := solver.NewChain([]float64{0, 1}, []float64{0.5, 0.6}); !errors.Is(err, model.ErrInvalidParameters) {
		t.Error(err)
	}
}

// Under exp(-p e) a normal innovation has mean -p, which a fine chain shows.
func TestStatePricesTiltTheInnovation(t *testing.T) {
	const sd, riskPrice = 0.1, 0.5
	c := must(solver.AR1{Width: 7}.Chain(201, 0.5, sd))
	prices := make([]float64, 201)
	c.StatePrices(rate, func(_, to int) float64 { return -riskPrice * c.States[to] / sd }).Of(prices, c.States)
	if got := prices[c.Middle()] * (1 + rate); math.Abs(got+riskPrice*sd) > 1e-4 {
		t.Errorf("the forward price of the innovation is %v", got)
	}
}

func TestLotteriesKeepTheMeanOnABentGrid(t *testing.T) {
	g := solver.NewGrid(7, -2, 4).Bent(2)
	if !floats.EqualApprox(g.Points, []float64{-2, -0.5, 0, 0.25, 1, 2.25, 4}, 1e-15) || !slices.Equal(solver.NewGrid(3, 1, 2).Points, []float64{1, 1.5, 2}) {
		t.Errorf("the points are %v", g.Points)
	}
	for _, x := range []float64{-3, -0.7, 0, 0.25, 0.3, 4, 5} {
		if l := g.Lottery(x); math.Abs(l.Interpolate(g.Points)-min(max(x, -2), 4)) > 1e-15 || (l.Low == l.High) != (x != -0.7 && x != 0.3) {
			t.Errorf("%v gives %+v", x, l)
		}
	}
}
