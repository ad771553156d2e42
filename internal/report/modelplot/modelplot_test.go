package modelplot

import (
	"context"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/sovsmm/sovsmm/internal/numeric/economy"
	"github.com/sovsmm/sovsmm/internal/report/chart"
	"github.com/sovsmm/sovsmm/model"
	"github.com/sovsmm/sovsmm/moments/sampling"
)

// clockwork defaults when debt exceeds income times taste, which is a second state. Its debt rises by a tenth
// each period, and is defaulted on in every tenth period.
type clockwork struct{}

var described = model.Description{PeriodsPerYear: 1, Series: []model.Quantity{economy.Output, economy.DebtLevel, economy.Spread}}

func (clockwork) Table() model.Table {
	t := model.Table{Columns: []string{"taste", "income", "debt", "price", "default"}}
	for step := 20; step >= 0; step-- {
		for _, taste := range []float64{0.5, 1, 3} {
			for _, y := range []float64{1.15, 0.85, 1.05} {
				debt := float64(step) / 10
				t.Rows = append(t.Rows, []float64{taste, y, debt, taste * y / (1 + debt), min(1, math.Floor(debt/(y*taste)))})
			}
		}
	}
	return t
}

func (clockwork) Simulate(_ context.Context, sim model.Simulation, visit func(model.Path) bool) error {
	path := model.Columns{Series: make([][]float64, 3)}
	for t := range sim.Periods {
		age, standing := float64(t%10), model.Repaying
		spread := age
		if age == 9 {
			standing, spread = model.Defaulting, math.NaN()
		}
		path.Standing = append(path.Standing, standing)
		for s, value := range []float64{100 * math.Log(1.05), age / 10, spread} {
			path.Series[s] = append(path.Series[s], value)
		}
	}
	visit(path)
	return nil
}

func figures(t *testing.T) map[string]chart.Figure {
	p, err := New(t.Context(), clockwork{}, described, sampling.Rule{Paths: 1, BurnIn: 10, Periods: 100})
	if err != nil {
		t.Fatal(err)
	}
	byName := map[string]chart.Figure{}
	for _, f := range p.Figures() {
		byName[f.Name] = f
	}
	return byName
}

func TestGridSortsRowsAndHoldsOtherStates(t *testing.T) {
	price := figures(t)["price"]
	middle := price.Panels[0].Layers[1]
	if middle.Label != "Income 1.050" || len(middle.X) != 21 || !strings.Contains(price.Caption, "taste = 1.") {
		t.Fatalf("the middle curve is %q, with %d points: %s", middle.Label, len(middle.X), price.Caption)
	}
	for i, debt := range middle.X {
		if debt != float64(i)/10 || middle.Y[i] != 1.05/(1+debt) {
			t.Errorf("the price of %v is %v", debt, middle.Y[i])
		}
	}
	frontier := NewGrid(clockwork{}, described).Frontier("", chart.Pen(0))
	if !floats.EqualApprox(frontier.X, frontier.Y, 1e-12) || len(frontier.X) != 3 {
		t.Errorf("the frontier is at debts %v for incomes %v", frontier.X, frontier.Y)
	}
}

func TestVisitsAreThePeriodsOfRepayment(t *testing.T) {
	var debts []float64
	for _, layer := range figures(t)["states"].Panels[0].Layers {
		for i, share := range layer.Values {
			if debts = append(debts, (layer.X[i]+layer.ToX[i])/2); math.Abs(share-100.0/9) > 1e-9 || layer.Y[i] > 1.05 || layer.ToY[i] < 1.05 {
				t.Errorf("incomes %v to %v hold %v%%", layer.Y[i], layer.ToY[i], share)
			}
		}
	}
	if slices.Sort(debts); !floats.EqualApprox(debts, floats.Span(make([]float64, 9), 0, 0.8), 1e-12) {
		t.Errorf("the debts visited are %v", debts)
	}
}

func TestEpisodesAreCentredOnTheDefault(t *testing.T) {
	f := figures(t)["default-episodes"]
	mean := f.Panels[1].Layers[2]
	// The last of the ten defaults has no periods after it.
	if want := []float64{4, 5, 6, 7, 8, math.NaN(), 0, 1, 2, 3, 4}; !floats.Same(mean.Y, want) || mean.X[5] != 0 || !strings.Contains(f.Caption, "Over 9 ") {
		t.Errorf("the spread is %v at %v: %s", mean.Y, mean.X, f.Caption)
	}
}

func TestUnitFollowsTheFunction(t *testing.T) {
	for moment, want := range map[string]string{
		"mean(spread)": "% a year", "sd(output)": "%", "mean(output)": "100 × log", "default_frequency": "% a year",
		"var(spread)": "", "autocorr(spread)": "", "sd(spread)/sd(output)": "", "mean(other)": "",
	} {
		if got := Unit(moment, described); got != want {
			t.Errorf("%s is in %q, want %q", moment, got, want)
		}
	}
}

// twoDebts is clockwork with a long debt as its second state.
type twoDebts struct{ clockwork }

func (s twoDebts) Table() model.Table {
	t := s.clockwork.Table()
	t.Columns[0] = longDebt
	return t
}

func TestALongDebtIsHeldAtItsLeast(t *testing.T) {
	g := NewGrid(twoDebts{}, described)
	if _, prices := g.Middle(Price); prices[0] != 0.5*1.05 || !strings.Contains(g.caption(""), "long_debt = 0.5") {
		t.Errorf("the price of no debt is %v.%s", prices[0], g.caption(""))
	}
}

func TestEpisodesShowOutputFromItsMean(t *testing.T) {
	output := figures(t)["default-episodes"].Panels[0]
	for _, y := range output.Layers[2].Y { // it is always 1.05
		if math.Abs(y) > 1e-9 || !strings.Contains(output.Y.Label, "long-run mean") {
			t.Fatalf("%s is %v", output.Y.Label, y)
		}
	}
}

// farGrid has one more debt, which is never reached.
type farGrid struct{ clockwork }

func (s farGrid) Table() model.Table {
	t := s.clockwork.Table()
	for _, row := range t.Rows[:9] {
		t.Rows = append(t.Rows, []float64{row[0], row[1], 50, 0, 1})
	}
	return t
}

func TestDebtsThatAreNeverReachedAreLeftOut(t *testing.T) {
	p, err := New(t.Context(), farGrid{}, described, sampling.Rule{Paths: 1, BurnIn: 10, Periods: 100})
	if err != nil {
		t.Fatal(err)
	}
	price := p.Figures()[0]
	// The high income defaults from a debt of 1.15.
	if debts := price.Panels[0].Layers[0].X; debts[len(debts)-1] < 1.2 || debts[len(debts)-1] > 2 || !strings.Contains(price.Caption, "higher debts") {
		t.Errorf("the debts are %v: %s", debts, price.Caption)
	}
}
