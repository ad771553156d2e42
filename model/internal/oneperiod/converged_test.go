package oneperiod_test

import (
	"cmp"
	"flag"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/sovsmm/sovsmm/internal/analysis/study"
	"github.com/sovsmm/sovsmm/internal/numeric/random"
	"github.com/sovsmm/sovsmm/model"
	"github.com/sovsmm/sovsmm/model/evaluation"
	"github.com/sovsmm/sovsmm/model/internal/oneperiod"
	"github.com/sovsmm/sovsmm/spec"
)

var full = flag.Bool("full", false, "run the whole study of the converged presets")

// convergedPresets gives the rise in the loss up to which a point fits nearly as well as the estimate.
// Argentina's loss is a chi-square. Greece's is in squared relative errors, and this about doubles it.
var convergedPresets = []struct {
	name  string
	slack float64
	// identified is false if the targets leave the parameters open, so that a standard error has no stable value.
	identified bool
}{{"argentina-converged", 4, true}, {"greece-converged", 0.1, false}}

// largestMove is the most that a target may move with a numerical setting, in its standard errors.
const largestMove = 0.25

func targetsOf(s *spec.Spec) (names []string, stdErrors []float64) {
	for j, target := range s.Targets {
		variance := s.Weighting.Covariance[j][j]
		if target.Periods > 0 { // a percentage of years, from a Poisson count
			variance = 100 * *target.Value / float64(target.Periods)
		}
		names, stdErrors = append(names, target.Moment), append(stdErrors, math.Sqrt(variance))
	}
	return names, stdErrors
}

func serialPool() evaluation.Pool {
	return evaluation.Serial(evaluation.NewEvaluator(model.Host{}).Evaluate)
}

// nearFits returns the overrides for five points whose loss is within slack of the preset's own. They are
// the farthest apart of those that a random walk finds, with steps along the points that it already has.
func nearFits(t *testing.T, preset string, slack float64) []string {
	t.Helper()
	s := load(t, preset)
	objective, err := study.Loss(t.Context(), s, serialPool())
	if err != nil {
		t.Fatal(err)
	}
	targets, _ := targetsOf(s)
	names := slices.Sorted(maps.Keys(s.Estimate))
	// A point is in shares of the bounds.
	overrides := func(point []float64) (text string) {
		for k, name := range names {
			text += fmt.Sprintf(" %s=%.5f", name, s.Estimate[name][0]+point[k]*(s.Estimate[name][1]-s.Estimate[name][0]))
		}
		return text
	}
	estimate := make([]float64, len(names))
	for k, name := range names {
		estimate[k] = (parameter(s, name) - s.Estimate[name][0]) / (s.Estimate[name][1] - s.Estimate[name][0])
	}
	found, most := [][]float64{estimate}, objective.Loss(momentsOf(t, preset, targets...))+slack
	for trial := range 400 {
		draws := random.New(1).Split(trial)
		pick := func(i int) []float64 { return found[draws.Below(i, len(found))] }
		point := slices.Clone(pick(0))
		for k := range point {
			point[k] = min(max(point[k]+pick(1)[k]-pick(2)[k]+0.004*draws.Normal(3+k), 0), 1)
		}
		if objective.Loss(momentsOf(t, preset+overrides(point), targets...)) <= most {
			found = append(found, point)
		}
	}
	chosen, texts := [][]float64{estimate}, []string{}
	for range 5 {
		next := farthestFrom(chosen, found)
		chosen, texts = append(chosen, next), append(texts, overrides(next))
	}
	return texts
}

func farthestFrom(chosen, candidates [][]float64) (farthest []float64) {
	most := -1.0
	for _, candidate := range candidates {
		least := math.Inf(1)
		for _, other := range chosen {
			var distance float64
			for k := range other {
				distance = math.Hypot(distance, other[k]-candidate[k])
			}
			least = min(least, distance)
		}
		if least > most {
			most, farthest = least, candidate
		}
	}
	return farthest
}

func TestConvergedTargetsStayPut(t *testing.T) {
	for _, preset := range convergedPresets {
		t.Run(preset.name, func(t *testing.T) {
			s, points := load(t, preset.name), []string{""}
			if *full {
				points = append(points, nearFits(t, preset.name, preset.slack)...)
			}
			names, stdErrors := targetsOf(s)
			grid := oneperiod.NumericsOf(s.Model).Grid
			changes := []string{
				fmt.Sprint("grid.income=", 2*grid.Income), fmt.Sprint("grid.debt=", 2*grid.Debt), fmt.Sprint("grid.debt_max=", 2*grid.DebtMax),
				"simulation.seed=2", "simulation.seed=3", "simulation.seed=4",
			}
			t.Log("the largest move of a target, in standard errors, under ", strings.Join(changes, ", "))
			for _, point := range points {
				base, line := momentsOf(t, preset.name+point, names...), ""
				for _, change := range changes {
					var largest float64
					for j, got := range momentsOf(t, preset.name+point+" "+change, names...) {
						move := math.Abs(got-base[j]) / stdErrors[j]
						if largest = max(largest, move); !(move <= largestMove) {
							t.Errorf("at%s, %s moves %s by %.2f standard errors", point, change, names[j], move)
						}
					}
					line += fmt.Sprintf("%.3f ", largest)
				}
				t.Log(line, cmp.Or(point, " the estimate"))
			}
		})
	}
}

func TestConvergedStandardErrorsStayPut(t *testing.T) {
	if !*full {
		t.Skip("takes minutes: see make converged")
	}
	const sandwichOnly = " inference.interval=sandwich inference.checks=false inference.resamples=0 inference.rounds=0 inference.seeds=12 "
	for _, preset := range convergedPresets {
		t.Run(preset.name, func(t *testing.T) {
			s := load(t, preset.name)
			width, all := s.Inference.Width, map[string][]float64{}
			changes := []string{
				"", fmt.Sprint("inference.width=", width/2), fmt.Sprint("inference.width=", 2*width),
				"simulation.seed=2 inference.seed=2", "simulation.seed=3 inference.seed=3",
			}
			for _, change := range changes {
				result, err := study.StandardErrors(t.Context(), load(t, preset.name+sandwichOnly+change), serialPool(), study.Options{})
				if err != nil {
					t.Fatal(err)
				}
				for name, p := range result.Parameters {
					if p.StdError == nil {
						t.Fatalf("%s has no standard error under %q", name, change)
					}
					all[name] = append(all[name], *p.StdError)
				}
			}
			t.Logf("the standard errors under %q", changes)
			for name, e := range all {
				spread := func(e ...float64) float64 { return 100 * (slices.Max(e)/slices.Min(e) - 1) }
				widths, seeds := spread(e[:3]...), spread(e[0], e[3], e[4])
				t.Logf("%s: %.3g, which differ by %.1f%% across widths and %.1f%% across seeds", name, e, widths, seeds)
				switch bounds := s.Estimate[name]; {
				case max(widths, seeds) < 20:
				case !preset.identified && 2*1.96*slices.Min(e) > bounds[1]-bounds[0]:
					t.Logf("%s MISSES the limit of 20%%: it is not identified, and each interval is wider than its bounds", name)
				default:
					t.Errorf("%s misses the limit of 20%%", name)
				}
			}
		})
	}
}
