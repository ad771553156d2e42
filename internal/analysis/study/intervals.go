package study

import (
	"errors"
	"hash/fnv"
	"maps"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sovsmm/sovsmm/estimation"
)

// explore evaluates draws from the estimate's normal approximation if no search has filled the atlas, as
// profiles and bootstrap estimates start from the points that they find there.
func (in *inference) explore() error {
	in.stage = "bootstrap intervals"
	missing := in.cloudSize() - in.atlas.Len()
	if in.config.Rounds == 0 || missing <= 0 {
		return nil
	}
	draws := in.draws(exploreDraws)
	points := estimation.Normals(in.linear.Covariance, missing, func(k, i int) float64 { return draws.Split(k).Normal(i) })
	return in.atlas.Visit(in.estimate.At, points, in.evaluate)
}

// profile finds the values of each parameter that the rise in the loss does not reject.
func (in *inference) profile() error {
	in.stage = "profile intervals"
	z := estimation.CriticalValue(in.config.Level)
	var profiles []estimation.Profile
	var kinds []estimation.IntervalKind
	add := func(kind estimation.IntervalKind, linear *estimation.Linearisation) {
		for i := range in.names {
			if in.linear.Identified[i] && stdError(linear, i) != nil {
				profiles = append(profiles, estimation.Profile{Parameter: i, Rise: z * z * linear.LossScale[i], Guess: z * *stdError(linear, i)})
				kinds = append(kinds, kind)
			}
		}
	}
	if in.config.Rounds > 0 {
		add(estimation.ProfileInterval, in.linear)
		add(estimation.ModelProfileInterval, in.modelLinear)
	}
	intervals, err := in.atlas.Profiles(in.objective, profiles, in.config.Rounds, in.draws(profileDraws), in.evaluate)
	for k, interval := range intervals {
		in.result.Parameters[in.names[profiles[k].Parameter]].Intervals[kinds[k]] = interval
	}
	return err
}

// A resampling is the targets of the estimates behind one bootstrap interval.
type resampling struct {
	kind       estimation.IntervalKind
	objectives []estimation.Objective
}

// resamplings recentres each draw on the model's moments at the estimate, so that the estimate is the
// truth of the resampled world even if the model does not fit (Hall and Horowitz 1996). The weights stay.
func (in *inference) resamplings() []resampling {
	if in.config.Rounds == 0 || !slices.Contains(in.linear.Identified, true) {
		return nil
	}
	// What the data's bootstrap does not give is drawn from a normal distribution.
	fromData, normal := in.observed.resamples, estimation.Shrink(in.targets.Covariance, 0)
	for _, j := range where(in.observed.errorFrom, FromData) {
		clear(normal[j])
	}
	if fromData == nil {
		fromData = slices.Repeat([][]float64{make([]float64, len(normal))}, in.config.Resamples)
	}
	all := []resampling{in.recentred(estimation.BootstrapInterval, fromData, estimation.Sum(normal, in.noise))}
	if in.modelLinear != nil {
		mean, _ := estimation.MeanAndCovariance(in.samples)
		var deviations [][]float64
		for _, sample := range in.samples[:min(len(in.samples), in.config.Resamples)] {
			deviations = append(deviations, estimation.Difference(sample, mean))
		}
		all = append(all, in.recentred(estimation.ModelBootstrapInterval, deviations, in.noise))
	}
	return slices.DeleteFunc(all, func(r resampling) bool { return len(r.objectives) < estimation.FewestDraws(in.config.Level) })
}

// recentred adds to the estimate's moments each deviation, and a normal draw with the given covariance.
func (in *inference) recentred(kind estimation.IntervalKind, deviations, covariance [][]float64) resampling {
	labels := make([]int, len(in.targets.Names)) // by name, so that the order of the targets does not matter
	for j, name := range in.targets.Names {
		digest := fnv.New32a()
		digest.Write([]byte(name))
		labels[j] = int(digest.Sum32() >> 1)
	}
	draws := in.draws(resampleDraws)
	r := resampling{kind: kind}
	for k, targets := range estimation.Normals(covariance, len(deviations), func(k, j int) float64 { return draws.Split(k).Normal(labels[j]) }) {
		floats.Add(targets, deviations[k])
		floats.Add(targets, in.estimate.Moments)
		r.objectives = append(r.objectives, estimation.Objective{Targets: targets, Weights: in.objective.Weights})
	}
	return r
}

// resample estimates again on each resampled set of targets, with the given evaluations for each.
func (in *inference) resample(rounds int) error {
	in.stage = "bootstrap intervals"
	resamplings := in.resamplings()
	var objectives []estimation.Objective
	for _, r := range resamplings {
		objectives = append(objectives, r.objectives...)
	}
	estimates, err := in.atlas.Minimise(objectives, rounds, in.draws(minimiseDraws), in.evaluate)
	if err != nil {
		return err
	}
	for _, r := range resamplings {
		for i, name := range in.names {
			if !in.linear.Identified[i] {
				continue
			}
			var values []float64
			for _, estimate := range estimates[:len(r.objectives)] {
				values = append(values, estimate.At[i])
			}
			slices.Sort(values)
			p := in.result.Parameters[name]
			p.Resampled[r.kind], p.Intervals[r.kind] = values, estimation.Percentiles(values, in.config.Level)
		}
		estimates = estimates[len(r.objectives):]
	}
	return nil
}

// restrict tests each restriction by searching again with it imposed.
func (in *inference) restrict() error {
	in.stage = "restrictions"
	for _, name := range slices.Sorted(maps.Keys(in.config.Restrictions)) {
		i, value := slices.Index(in.names, name), in.config.Restrictions[name]
		best, err := in.restricted(i, value)
		if errors.As(err, new(unavailable)) {
			in.warn("no_restriction_test", "%s = %v was not tested: %v", name, value, err)
			continue
		} else if err != nil {
			return err
		}
		valid := declared(in.spec, name).Range
		r := Restriction{
			Parameter: name, Value: value, Estimates: in.byName(best.Parameters), Loss: best.Loss,
			OnBoundary: slices.Contains([]float64{in.box.Low[i], in.box.High[i], valid.Low, valid.High}, value),
		}
		test := func(linear *estimation.Linearisation) *estimation.Test {
			if stdError(linear, i) == nil {
				return nil
			}
			return new(estimation.RestrictionTest(r.Loss-in.result.Loss, linear.LossScale[i], r.OnBoundary))
		}
		r.Test, r.ModelTest = test(in.linear), test(in.modelLinear)
		in.result.Inference.Restrictions = append(in.result.Inference.Restrictions, r)
		for k, other := range in.names {
			if x := best.Parameters[k]; k != i && min(x-in.box.Low[k], in.box.High[k]-x) <= nearBound*in.box.Span(k) {
				in.warn("restricted_on_bound", "With %s = %v, %s is on a bound, so the test may reject because of that bound. Widen estimate.%s.",
					name, value, other, other)
			}
		}
	}
	return nil
}

// restricted returns the best point with parameter i at the given value.
func (in *inference) restricted(i int, value float64) (Improvement, error) {
	without := func(x []float64) []float64 { return slices.Delete(slices.Clone(x), i, i+1) }
	config := in.sideSearch()
	if len(in.names) == 1 || config.Evaluations == 0 {
		config.Evaluations = 1
	}
	points, err := in.anneal(config, in.objective, estimation.Box{Low: without(in.box.Low), High: without(in.box.High)},
		without(in.estimate.At), func(x []float64) []float64 { return slices.Insert(slices.Clone(x), i, value) })
	if err != nil {
		return Improvement{}, err
	}
	in.atlas.Add(points...)
	history := improvements(in.objective, points)
	return history[len(history)-1], nil
}
