package study

import (
	"flag"
	"fmt"
	"math"
	randv2 "math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/optimize"

	"github.com/sovsmm/sovsmm/estimation"
	"github.com/sovsmm/sovsmm/internal/testsupport/testenv"
	"github.com/sovsmm/sovsmm/model"
	"github.com/sovsmm/sovsmm/model/evaluation"
	_ "github.com/sovsmm/sovsmm/model/families"
	"github.com/sovsmm/sovsmm/spec"
)

var (
	firstSeed = flag.Uint64("first-seed", 1, "the first seed of each search in BenchmarkSearch")
	seedCount = flag.Uint64("seeds", 20, "the number of seeds of each search in BenchmarkSearch")
)

// bestKnownLoss is the lowest that any search has found for argentinaOnData.
const bestKnownLoss = 7.295

func argentinaOnData(tb testing.TB, overrides ...string) *spec.Spec {
	tb.Helper()
	file := "data.file='" + testenv.Shared(tb, "data/argentina.csv") + "'"
	return must(spec.Load("argentina", append([]string{file, "bootstrap.block_length=4"}, overrides...)))
}

// A race is one search for a loss within 0.5 of the best known.
type race struct {
	*study
	objective     estimation.Objective
	seed          uint64
	budget, spent int
	lowest        float64
}

func (r *race) won() bool  { return r.lowest <= bestKnownLoss+0.5 }
func (r *race) over() bool { return r.won() || r.spent >= r.budget }

func (r *race) momentsAt(at []float64) []float64 {
	moments := must(r.ev.candidates([][]float64{at}))[0]
	r.spent, r.lowest = r.spent+1, min(r.lowest, r.objective.Loss(moments))
	return moments
}

// loss takes coordinates in which the bounds are 0 and 1. Outside them it is that of a failure, for free.
func (r *race) loss(u []float64) float64 {
	const failure = 1e9
	if r.over() || slices.Min(u) < 0 || slices.Max(u) > 1 {
		return failure
	}
	at := make([]float64, len(u))
	for i := range at {
		at[i] = r.parameters.box.Low[i] + u[i]*r.parameters.box.Span(i)
	}
	return min(r.objective.Loss(r.momentsAt(at)), failure)
}

func (r *race) unitStart() []float64 {
	u := r.parameters.start()
	for i := range u {
		u[i] = (u[i] - r.parameters.box.Low[i]) / r.parameters.box.Span(i)
	}
	return u
}

func (r *race) defaultSearch() {
	config := r.config.Search
	config.Seed = r.seed
	search := estimation.NewSearch(config, r.parameters.box, r.objective, r.parameters.start())
	for ticket, at, ok := search.Ask(); ok && !r.over(); ticket, at, ok = search.Ask() {
		search.Tell(ticket, r.momentsAt(at))
	}
}

// plainAnnealing is one chain that moves a coordinate at a time, tunes each step to accept about half of
// its moves, and returns to the best point as it cools (Corana and others 1987). Its temperature falls
// over the budget from the starting loss to a two-hundredth of it.
func (r *race) plainAnnealing() {
	const sweeps, tunings = 10, 5
	draws := randv2.New(randv2.NewPCG(r.seed, 0))
	best := r.unitStart()
	lowest := r.loss(best)
	hottest, steps := lowest, slices.Repeat([]float64{0.5}, len(best))
	for !r.over() {
		here, loss := best, lowest
		temperature := hottest * math.Pow(1./200, float64(r.spent)/float64(r.budget))
		for range tunings {
			accepted := make([]float64, len(here))
			for k := range sweeps * len(here) {
				i, next := k%len(here), slices.Clone(here)
				low, high := max(here[i]-steps[i], 0), min(here[i]+steps[i], 1)
				next[i] = low + (high-low)*draws.Float64()
				if tried := r.loss(next); tried < loss+temperature*draws.ExpFloat64() {
					here, loss, accepted[i] = next, tried, accepted[i]+1./sweeps
				}
				if loss < lowest {
					best, lowest = here, loss
				}
			}
			for i, share := range accepted {
				steps[i] = min(1, steps[i]*(1+5*max(share-0.6, 0))/(1+5*max(0.4-share, 0)))
			}
		}
	}
}

// cmaes is gonum's, begun again with twice the population whenever it converges.
func (r *race) cmaes() {
	source := randv2.NewPCG(r.seed, 0)
	problem := optimize.Problem{Func: r.loss, Status: func() (optimize.Status, error) {
		if r.over() {
			return optimize.Success, nil
		}
		return optimize.NotTerminated, nil
	}}
	for population := 8; !r.over(); population *= 2 {
		method := &optimize.CmaEsChol{InitStepSize: 0.1, Population: population, StopLogDet: 2 * float64(len(r.parameters.names)) * math.Log(1e-4), Src: source}
		settings := &optimize.Settings{Converger: &optimize.FunctionConverge{Absolute: 0.01, Iterations: 50}}
		_, _ = optimize.Minimize(problem, r.unitStart(), settings, method) // the race keeps the result, and an error is a restart
	}
}

// BenchmarkSearch counts evaluations, not time. Plain annealing cools over its budget, so it is tried with
// the default one and with three times that.
func BenchmarkSearch(b *testing.B) {
	s := argentinaOnData(b)
	evaluator := evaluation.NewEvaluator(model.Host{})
	st := must(open(b.Context(), s, evaluation.Serial(evaluator.Evaluate), Options{}))
	objective := must(st.weigh(nil)).objective
	for _, rival := range []struct {
		name    string
		run     func(*race)
		budgets int
	}{
		{"default", (*race).defaultSearch, 1}, {"cmaes", (*race).cmaes, 1},
		{"plain", (*race).plainAnnealing, 1}, {"slow", (*race).plainAnnealing, 3},
	} {
		b.Run(rival.name, func(b *testing.B) {
			var wins []float64
			for seed := *firstSeed; seed < *firstSeed+*seedCount; seed++ {
				r := &race{study: st, objective: objective, seed: seed, budget: rival.budgets * s.Search.Evaluations, lowest: math.Inf(1)}
				rival.run(r)
				if r.won() {
					wins = append(wins, float64(r.spent))
				}
				b.Logf("seed %d: loss %.2f after %d evaluations", seed, r.lowest, r.spent)
			}
			b.ReportMetric(0, "ns/op")
			b.ReportMetric(float64(len(wins)), "wins")
			slices.Sort(wins)
			for _, percent := range []int{50, 95} {
				if needed := (int(*seedCount)*percent + 99) / 100; needed <= len(wins) {
					b.ReportMetric(wins[needed-1], fmt.Sprintf("evaluations-for-%d%%", percent))
				}
			}
		})
	}
}
