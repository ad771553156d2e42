package study

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/sovsmm/sovsmm/estimation"
	"github.com/sovsmm/sovsmm/internal/numeric/matrix"
	"github.com/sovsmm/sovsmm/internal/numeric/random"
	"github.com/sovsmm/sovsmm/internal/testsupport/lsqproblem"
	"github.com/sovsmm/sovsmm/model"
	"github.com/sovsmm/sovsmm/model/evaluation"
	"github.com/sovsmm/sovsmm/spec"
)

// A benchLoss is one problem of BenchmarkSearch. A search wins when it meets a loss under the goal.
type benchLoss struct {
	box       estimation.Box
	objective estimation.Objective
	// moments returns nil where the model fails.
	moments func(at []float64) []float64
	// truth is nil unless the targets are the model's own moments.
	start, truth []float64
	goal         float64
	budget       int
}

type lossMaker func(b *testing.B, seed uint64) benchLoss

// benchLosses are in order of cost.
var benchLosses = []struct {
	name string
	make lossMaker
}{
	{"ma-8", synthetic(lsqproblem.MovingAverage, 8, nil)},
	{"ma-9", synthetic(lsqproblem.MovingAverage, 9, nil)},
	{"ma-11", synthetic(lsqproblem.MovingAverage, 11, nil)},
	{"ma-12", synthetic(lsqproblem.MovingAverage, 12, nil)},
	{"valley-7", synthetic(lsqproblem.Valley, 7, nil)},
	{"valley-12", synthetic(lsqproblem.Valley, 12, nil)},
	{"valley-15", synthetic(lsqproblem.Valley, 15, nil)},
	{"noisy-ma-7", synthetic(lsqproblem.MovingAverage, 7, lsqproblem.Problem.Noisy)},
	{"stepped-ma-7", synthetic(lsqproblem.MovingAverage, 7, lsqproblem.Problem.Stepped)},
	{"failing-ma-7", synthetic(lsqproblem.MovingAverage, 7, lsqproblem.Problem.Failing)},
	{"noisy-valley-7", synthetic(lsqproblem.Valley, 7, lsqproblem.Problem.Noisy)},
	{"stepped-valley-7", synthetic(lsqproblem.Valley, 7, lsqproblem.Problem.Stepped)},
	{"failing-valley-7", synthetic(lsqproblem.Valley, 7, lsqproblem.Problem.Failing)},
	{"model-greece", ownMoments("greece", "grid.debt=60 simulation.paths=10",
		"default_frequency corr(spread,output) corr(primary_balance,output) corr(consumption,output)")},
	{"model-long-term", ownMoments("chatterjee-eyigungor", "grid.income=9 grid.debt=40", "mean(spread) sd(spread) mean(debt)")},
	{"model-argentina-six", ownMoments("argentina-converged",
		"grid.income=11 grid.income_split=1 grid.debt=40 simulation.windows=499 "+
			"estimate.reentry=[0.1,0.6] estimate.rho=[0.85,0.97] estimate.innovation_sd=[0.015,0.04]",
		"mean(spread) mean(debt) sd(consumption)/sd(output) corr(trade_balance,output) sd(spread) sd(trade_balance) sd(output) "+
			"autocorr(output) corr(spread,output) corr(consumption,output) default_frequency exclusion_length")},
	// The goals are about a half above the least loss that any search has found.
	{"model-argentina-converged", published(42, func(*testing.B) *spec.Spec { // from the paper's values, as its own are the estimate
		return must(spec.Load("argentina-converged", []string{"beta=0.9756", "commitment=0.9554", "default_output=0.8508"}))
	})},
	{"model-argentina-rough", published(7.295+0.5, func(b *testing.B) *spec.Spec { return argentinaOnData(b) })},
}

// synthetic draws a new truth for each seed, and starts with every parameter at 0.1.
func synthetic(family lsqproblem.Family, size int, spoil func(lsqproblem.Problem) lsqproblem.Problem) lossMaker {
	return func(_ *testing.B, seed uint64) benchLoss {
		p := lsqproblem.New(family, size, seed)
		if spoil != nil {
			p = spoil(p)
		}
		targets := len(family(p.Truth))
		return benchLoss{
			box:       estimation.Box{Low: make([]float64, size), High: slices.Repeat([]float64{1}, size)},
			objective: standardised(make([]float64, targets), slices.Repeat([]float64{1}, targets)),
			moments:   p.Residuals, start: slices.Repeat([]float64{0.525}, size), truth: p.Truth, goal: 1, budget: 12_000,
		}
	}
}

func standardised(targets, stdErrors []float64) estimation.Objective {
	t := estimation.Targets{Names: make([]string, len(targets)), Values: targets, Covariance: matrix.Symmetric(matrix.Identity(len(targets)))}
	for i, se := range stdErrors {
		t.Covariance.SetSym(i, i, se*se)
	}
	return estimation.Objective{Targets: targets, Weights: must(estimation.NewWeights(estimation.WeightingConfig{Method: estimation.Diagonal}, t))}
}

func modelLoss(b *testing.B, s *spec.Spec) (*study, benchLoss) {
	st := must(open(b.Context(), s, evaluation.Serial(evaluation.NewEvaluator(model.Host{}).Evaluate), Options{}))
	return st, benchLoss{
		box: st.parameters.box, start: st.parameters.start(), budget: s.Search.Cap(len(s.Estimate)),
		moments: func(at []float64) []float64 { return must(st.ev.candidates([][]float64{at}))[0] },
	}
}

// published is a spec's own loss, from its own values.
func published(goal float64, load func(*testing.B) *spec.Spec) lossMaker {
	return func(b *testing.B, _ uint64) benchLoss {
		st, loss := modelLoss(b, load(b))
		loss.objective, loss.goal = must(st.weigh(nil)).objective, goal
		return loss
	}
}

// ownMoments targets a preset's moments at its own values, on cheap grids, with standard errors of 5% of each, or
// of 0.05 for a correlation. The start is random.
func ownMoments(preset, settings, moments string) lossMaker {
	const precision = 0.05
	names := strings.Fields(moments)
	var targets []string
	for _, name := range names {
		targets = append(targets, fmt.Sprintf("{moment=%q,value=1,std_error=1}", name))
	}
	overrides := append(strings.Fields(settings), "weighting.covariance=[]", "weighting.moments=[]", "search.min_window_share=0",
		"inference.enabled=false", "target=["+strings.Join(targets, ",")+"]")
	return func(b *testing.B, seed uint64) benchLoss {
		_, loss := modelLoss(b, must(spec.Load(preset, overrides)))
		values := loss.moments(loss.start)
		if values == nil {
			b.Fatal("the model fails at its own values")
		}
		stdErrors := make([]float64, len(values))
		for i, value := range values {
			if stdErrors[i] = precision; !strings.Contains(names[i], "corr(") {
				stdErrors[i] *= value
			}
		}
		loss.objective, loss.truth, loss.goal = standardised(values, stdErrors), slices.Clone(loss.start), 1
		for i := range loss.start {
			loss.start[i] = loss.box.Low[i] + random.New(seed).Split(-1).Uniform(i)*loss.box.Span(i)
		}
		return loss
	}
}
