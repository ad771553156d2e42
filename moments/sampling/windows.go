package sampling

import (
	"cmp"
	"context"

	"github.com/sovsmm/sovsmm/model"
)

// eachWindow offers the windows that the solution draws directly to take, until take returns false.
func (s *Sampler) eachWindow(ctx context.Context, solution model.Solution, seed uint64, balanced bool, take func(*pathSample, float64) bool) error {
	drawer, ok := solution.(model.WindowDrawer)
	if !ok {
		return model.BadSetting("simulation.windows", "this model cannot draw windows directly: set it to 0, to find them in simulated paths")
	}
	length, sample := s.rule.Window, &s.sample
	sample.spans = append(sample.spans[:0], span{0, length})
	sample.defaults.spans = append(sample.defaults.spans[:0], span{length, length + 1})
	draw := model.WindowDraw{Seed: seed, Count: s.rule.Windows, Length: length, Settle: s.rule.Settle, Balanced: balanced}
	sample.defaults.overreached = false
	err := drawer.DrawWindows(ctx, draw, func(window model.Path, weight float64) bool {
		sample.path = window
		return take(sample, weight)
	})
	if err == nil && sample.defaults.overreached {
		err = model.BadSetting("simulation.windows", "a window that is drawn directly has only the offsets from -%d to 0 "+
			"for at_default: set it to 0, to find windows in simulated paths", length)
	}
	return cmp.Or(err, ctx.Err())
}

// addWindows is addSamples for windows that are drawn directly. Paths are simulated only for a moment
// that needs them.
func (s *Sampler) addWindows(ctx context.Context, solution model.Solution, sim model.Simulation) (counts tally, err error) {
	ergodic, exact := solution.(model.Ergodic)
	exact = exact && s.rule.Exact
	if s.calculator.NeedsOverall() || s.countsExclusion || s.countsDefaults && !exact {
		err = eachPath(ctx, solution, sim, func(path model.Path) bool {
			s.addOverall(path)
			return s.walk(path, BeforeDefault, &counts, func(*pathSample) bool { return true })
		})
	}
	if err == nil && s.countsDefaults && exact {
		simulated := counts.exclusion
		counts, err = s.readDistribution(ctx, ergodic)
		counts.exclusion = simulated
	}
	if err != nil || !s.calculator.NeedsSamples() && !s.countsKept {
		return counts, err
	}
	balanced := s.rule.Exact && s.rule.MaxSamples == 0
	err = s.eachWindow(ctx, solution, sim.Seed, balanced, func(window *pathSample, weight float64) bool {
		return s.count(&counts, s.calculator.AddWeighted(window, weight, true))
	})
	return counts, err
}
