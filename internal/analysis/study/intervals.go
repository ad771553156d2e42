package study

import (
	"hash/fnv"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/sovsmm/sovsmm/estimation"
	"github.com/sovsmm/sovsmm/internal/numeric/matrix"
	"github.com/sovsmm/sovsmm/results"
)

// An interval is one parameter's, of one kind.
type interval struct {
	estimation.Interval
	kind      estimation.IntervalKind
	parameter int
	// resampled has the estimates behind a bootstrap interval, in rising order.
	resampled []float64
}

type intervals []interval

func (all intervals) record(r *results.Estimate) {
	for _, one := range all {
		p := r.Parameters[r.Order.Parameters[one.parameter]]
		if p.Intervals == nil {
			p.Intervals, p.Resampled = map[estimation.IntervalKind]estimation.Interval{}, map[estimation.IntervalKind][]float64{}
		}
		if p.Intervals[one.kind] = one.Interval; one.resampled != nil {
			p.Resampled[one.kind] = one.resampled
		}
	}
}

// explore evaluates draws from the estimate's normal approximation if no search has left points, as
// profiles and bootstrap estimates start from those that they find.
func (st *study) explore(f fit, s *slopes, evaluated *estimation.Evaluations) error {
	st.ev.stage = stageResample
	missing := st.jacobianPoints() - evaluated.Len()
	if st.config.Inference.Rounds == 0 || missing <= 0 {
		return nil
	}
	draws := st.draws(exploreDraws)
	offsets := matrix.Normals(s.linear.Covariance, missing, func(k, i int) float64 { return draws.Split(k).Normal(i) })
	return evaluated.Visit(f.At, offsets, st.ev.candidates)
}

// profile finds the values of each parameter that the rise in the loss does not reject.
func (st *study) profile(f fit, s *slopes, evaluated *estimation.Evaluations) (intervals, error) {
	st.ev.stage = stageProfile
	c := st.config.Inference
	if c.Rounds == 0 {
		return nil, nil
	}
	z := estimation.CriticalValue(c.Level)
	var profiles []estimation.Profile
	var found intervals
	add := func(kind estimation.IntervalKind, linear *estimation.Linearisation) {
		for i := range f.At {
			if se := stdError(linear, i); se != nil && s.linear.Identified[i] {
				profiles = append(profiles, estimation.Profile{Parameter: i, Rise: z * z * linear.LossScale[i], Guess: z * *se})
				found = append(found, interval{kind: kind, parameter: i})
			}
		}
	}
	add(estimation.ProfileInterval, s.linear)
	add(estimation.ModelProfileInterval, s.modelLinear)
	ends, err := evaluated.Profiles(f.objective, profiles, c.Rounds, uint64(st.draws(profileDraws)), st.ev.candidates)
	for k := range ends {
		found[k].Interval = ends[k]
	}
	return found, err
}

// A resampling is the targets of the estimates behind one bootstrap interval.
type resampling struct {
	kind       estimation.IntervalKind
	objectives []estimation.Objective
}

// resamplings recentres each draw on the model's moments at the estimate, so that the estimate is the
// truth of the resampled world even if the model does not fit (Hall and Horowitz 1996). The weights stay.
func (st *study) resamplings(f fit, s *slopes) []resampling {
	c := st.config.Inference
	if c.Rounds == 0 || !slices.Contains(s.linear.Identified, true) {
		return nil
	}
	// What the data's bootstrap does not give is drawn from a normal distribution.
	fromData, normal := st.targets.resamples, estimation.Shrink(s.data.Covariance, 0)
	for _, i := range where(st.targets.errorFrom, results.FromData) {
		for j := range s.data.Names {
			normal.SetSym(i, j, 0)
		}
	}
	if fromData == nil {
		fromData = slices.Repeat([][]float64{make([]float64, len(s.data.Names))}, c.Resamples)
	}
	all := []resampling{{estimation.BootstrapInterval, st.recentred(f, fromData, matrix.Sum(normal, s.noise.covariance))}}
	if s.modelLinear != nil {
		var deviations [][]float64
		for _, sample := range s.samples.draws[:min(len(s.samples.draws), c.Resamples)] {
			deviations = append(deviations, matrix.Difference(sample, s.samples.mean))
		}
		all = append(all, resampling{estimation.ModelBootstrapInterval, st.recentred(f, deviations, s.noise.covariance)})
	}
	return slices.DeleteFunc(all, func(r resampling) bool { return len(r.objectives) < estimation.FewestDraws(c.Level) })
}

// recentred adds to the estimate's moments each deviation, and a normal draw with the given covariance.
func (st *study) recentred(f fit, deviations [][]float64, covariance *mat.SymDense) []estimation.Objective {
	labels := make([]int, len(f.Moments)) // by name, so that the order of the targets does not matter
	for j, name := range st.targets.Names {
		digest := fnv.New32a()
		digest.Write([]byte(name))
		labels[j] = int(digest.Sum32() >> 1)
	}
	draws := st.draws(resampleDraws)
	var objectives []estimation.Objective
	for k, moved := range matrix.Normals(covariance, len(deviations), func(k, j int) float64 { return draws.Split(k).Normal(labels[j]) }) {
		floats.Add(moved, deviations[k])
		floats.Add(moved, f.Moments)
		objectives = append(objectives, estimation.Objective{Targets: moved, Weights: f.objective.Weights})
	}
	return objectives
}

// resampleRounds returns the evaluations for each bootstrap estimate, which are spent only if it is shown.
func (st *study) resampleRounds() int {
	if c := st.config.Inference; c.Interval == estimation.BootstrapInterval || c.Interval == estimation.ModelBootstrapInterval {
		return c.Rounds
	}
	return 0
}

// resample estimates again on each resampled set of targets, with the given evaluations for each. With none,
// it takes one step from the best point that has been evaluated.
func (st *study) resample(f fit, s *slopes, evaluated *estimation.Evaluations, rounds int) (intervals, error) {
	st.ev.stage = stageResample
	resamplings := st.resamplings(f, s)
	var objectives []estimation.Objective
	for _, r := range resamplings {
		objectives = append(objectives, r.objectives...)
	}
	var estimates [][]float64
	if rounds == 0 {
		estimates = evaluated.Approximate(objectives)
	} else {
		best, err := evaluated.Reestimate(objectives, rounds, uint64(st.draws(reestimateDraws)), st.ev.candidates)
		if err != nil {
			return nil, err
		}
		for _, point := range best {
			estimates = append(estimates, point.At)
		}
	}
	var found intervals
	for _, r := range resamplings {
		for _, i := range where(s.linear.Identified, true) {
			var values []float64
			for _, estimate := range estimates[:len(r.objectives)] {
				values = append(values, estimate[i])
			}
			slices.Sort(values)
			found = append(found, interval{estimation.Percentiles(values, st.config.Inference.Level), r.kind, i, values})
		}
		estimates = estimates[len(r.objectives):]
	}
	return found, nil
}
