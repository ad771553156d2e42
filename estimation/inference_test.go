package estimation

import (
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/sovsmm/sovsmm/internal/numeric/matrix"
	"github.com/sovsmm/sovsmm/internal/numeric/random"
)

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s is %v, want %v", what, got, want)
	}
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func symmetric(rows [][]float64) *mat.SymDense { return matrix.Symmetric(matrix.FromRows(rows)) }

func named(covariance [][]float64, values ...float64) Targets {
	return Targets{strings.Split("abcdefg", "")[:len(covariance)], values, symmetric(covariance)}
}

func (f function) pairs(points [][]float64, _ []uint64) ([][]float64, error) {
	return f.evaluate(points)
}

func jacobianAt(box Box, centre []float64, gap Targets, f function) *Jacobian {
	cloud := must(NewJacobianDesign(box, centre, gap, 0.5, 400, uint64(random.New(1)), f.pairs))
	return must(cloud.Jacobian(0.5, 400))
}

func sums(x []float64) []float64 { return []float64{x[0], x[1], x[0] + x[1]} }

// The exact answers for moments (a, b, a+b), data (1, 2, 6), and simulations four times as long as the data.
func TestExactFixture(t *testing.T) {
	data := named([][]float64{{2, 1, 0}, {1, 2, 0}, {0, 0, 4}}, 1, 2, 6)
	gap := named([][]float64{{2.5, 1.25, 0}, {1.25, 2.5, 0}, {0, 0, 5}})
	box := cube(2, -10, 10)
	for _, c := range []struct {
		method                     Method
		estimate, sensitivity      []float64
		variance, covariance, loss float64
	}{
		{Identity, []float64{2, 3}, []float64{2. / 3, -1. / 3, 1. / 3}, 25. / 18, 5. / 36, 3},
		{Diagonal, []float64{7. / 4, 11. / 4}, []float64{3. / 4, -1. / 4, 1. / 4}, 45. / 32, 5. / 32, 9. / 8},
		{Optimal, []float64{1.9, 2.9}, []float64{0.7, -0.3, 0.3}, 11. / 8, 1. / 8, 0.9},
	} {
		t.Run(string(c.method), func(t *testing.T) {
			o := Objective{data.Values, must(NewWeights(WeightingConfig{Method: c.method}, data))}
			points := drive(NewSearch(searchConfig(1, 800, 8), box, o, []float64{0, 0}), sums, 1, 0)
			found := bestOf(box, o, points)
			near(t, "the search's error", math.Sqrt(matrix.SquaredDistance(found.At, c.estimate)), 0, 1e-3)
			near(t, "the loss", o.Loss(sums(c.estimate)), c.loss, 1e-12)

			l := must(Linearise(jacobianAt(box, c.estimate, gap, sums), o.Weights, gap))
			for j, want := range c.sensitivity {
				near(t, "the sensitivity", l.Sensitivity.At(0, j), want, 1e-12)
			}
			near(t, "V11", l.Covariance.At(0, 0), c.variance, 1e-12)
			near(t, "V22", l.Covariance.At(1, 1), c.variance, 1e-12)
			near(t, "V12", l.Covariance.At(0, 1), c.covariance, 1e-12)

			g := matrix.Difference(data.Values, sums(c.estimate))
			test := must(l.JTest(g, gap.Covariance))
			near(t, "J", test.Statistic, 18./25, 1e-12)
			near(t, "its p-value", test.PValue, 0.3961439, 1e-7)
			near(t, "J short of the minimum", must(l.JTest(data.Values, gap.Covariance)).Statistic, 18./25, 1e-12)
			for j, statistic := range l.TStatistics(g, gap.Covariance) { // with one degree of freedom, each t squared is J
				near(t, "a t statistic", *statistic, math.Copysign(math.Sqrt(18./25), g[j]), 1e-12)
			}

			// For a linear model the profile interval is the sandwich's.
			evaluated := NewEvaluations(box)
			evaluated.Add(points...)
			z := CriticalValue(0.95)
			profile := must(evaluated.Profiles(o, []Profile{{0, z * z * l.LossScale[0], 0}}, 4, 1, function(sums).evaluate))[0]
			near(t, "the profile's low end", profile.Low, c.estimate[0]-z*math.Sqrt(c.variance), 0.01)
			near(t, "the profile's high end", profile.High, c.estimate[0]+z*math.Sqrt(c.variance), 0.01)

			// And estimating again on other targets moves the estimate by the sensitivity.
			moved := must(evaluated.Reestimate([]Objective{{[]float64{4, 2, 6}, o.Weights}}, 4, 1, function(sums).evaluate))[0]
			near(t, "the new estimate", moved.At[0], c.estimate[0]+3*c.sensitivity[0], 0.01)
		})
	}
}

// The share of fixed draws below a threshold does not move at a tiny step. Its slope is the density.
func TestJacobianOfAStepFunction(t *testing.T) {
	share := func(x []float64) []float64 {
		below := 0
		for i := range 4000 {
			if random.New(7).Normal(i) < x[0] {
				below++
			}
		}
		return []float64{float64(below) / 4000}
	}
	if share([]float64{0.3})[0] != share([]float64{0.3 + 1e-8})[0] {
		t.Fatal("the moment is not flat at a tiny step")
	}
	j := jacobianAt(cube(1, -3, 3), []float64{0.3}, named([][]float64{{0.05 * 0.05}}), share)
	near(t, "the slope", j.Slopes.At(0, 0), math.Exp(-0.045)/math.Sqrt(2*math.Pi), 0.05)
	if len(j.Flat) > 0 {
		t.Error("the threshold is called not identified")
	}
}

func TestJacobianInACornerAndBesideFailures(t *testing.T) {
	gap := named([][]float64{{0.01, 0, 0}, {0, 0.01, 0}, {0, 0, 0.01}})
	curved := func(x []float64) []float64 { return []float64{x[0] + x[0]*x[0], x[1], x[0] + x[1]} }
	fragile := func(x []float64) []float64 {
		if x[0] < -0.01 {
			return nil
		}
		return curved(x)
	}
	for name, j := range map[string]*Jacobian{
		"corner":   jacobianAt(cube(2, 0, 1), []float64{0, 0}, gap, curved),
		"failures": jacobianAt(cube(2, -1, 1), []float64{0, 0}, gap, fragile),
	} {
		near(t, name, matrix.SquaredDistance(j.Slopes.RawMatrix().Data, []float64{1, 0, 0, 1, 1, 1}), 0, 0.01)
	}
	nowhere := function(func([]float64) []float64 { return nil })
	cloud := must(NewJacobianDesign(cube(2, -1, 1), []float64{0, 0}, gap, 0.5, 40, 1, nowhere.pairs))
	if _, err := cloud.Jacobian(0.5, 40); !errors.Is(err, ErrNoJacobian) {
		t.Errorf("got %v, want ErrNoJacobian", err)
	}
}

func TestUnidentifiedParametersAreNamed(t *testing.T) {
	gap := named([][]float64{{0.01, 0, 0}, {0, 0.01, 0}, {0, 0, 0.01}})
	jitter := func(x []float64, j int) float64 {
		return 0.02 * random.New(math.Float64bits(x[0])^math.Float64bits(x[1])<<7).Normal(j)
	}
	for _, c := range []struct {
		name string
		f    function
		want []bool
	}{
		{"unused", func(x []float64) []float64 { return []float64{x[0], x[2], 1} }, []bool{true, false, true}},
		{"only a sum", func(x []float64) []float64 { return []float64{x[0] + x[1], x[2], 1} }, []bool{false, false, true}},
		{"a jagged sum", func(x []float64) []float64 {
			return []float64{x[0] + x[1] + jitter(x, 0), x[2] + jitter(x, 1), jitter(x, 2)}
		}, []bool{false, false, true}},
		{"constant", func([]float64) []float64 { return []float64{1, 2, 3} }, []bool{false, false, false}},
	} {
		j := jacobianAt(cube(3, -1, 1), []float64{0, 0, 0}, gap, c.f)
		l := must(Linearise(j, RelativeWeights([]float64{1, 1, 1}), gap))
		if !slices.Equal(l.Identified, c.want) {
			t.Errorf("%s: identified is %v, want %v", c.name, l.Identified, c.want)
		}
		if c.want[2] {
			near(t, c.name+": the last standard error", math.Sqrt(l.Covariance.At(2, 2)), 0.1, 0.01)
			near(t, c.name+": the degrees of freedom", float64(must(l.JTest([]float64{0, 0, 0}, gap.Covariance)).Freedom), 1, 0)
		}
	}
}

func TestSingularCovarianceNamesItsMoments(t *testing.T) {
	var duplicate, nearly, constant [][]float64
	for i := range 200 {
		draws := random.New(1).Split(i)
		x, y := draws.Normal(0), draws.Normal(1)
		duplicate = append(duplicate, []float64{x, y, 1e4 * x})
		nearly = append(nearly, []float64{y, x, x + 1e-14*draws.Normal(2)})
		constant = append(constant, []float64{x, 0.1, y})
	}
	for want, draws := range map[string][][]float64{"a c": duplicate, "b c": nearly, "b": constant} {
		_, covariance := matrix.MeanAndCovariance(draws)
		_, err := NewWeights(WeightingConfig{Method: Optimal}, named(matrix.Rows(covariance)))
		if refusal, ok := errors.AsType[*SingularError](err); !ok || strings.Join(refusal.Moments, " ") != want {
			t.Errorf("got %v, want the moments %s", err, want)
		}
		if _, err := NewWeights(WeightingConfig{Method: Optimal}, named(matrix.Rows(Shrink(covariance, 0.1)))); (err != nil) != (want == "b") {
			t.Errorf("%s with shrinkage: %v", want, err)
		}
	}
	if _, err := CheckCovariance([]string{"a", "b"}, symmetric([][]float64{{1, 2}, {2, 1}})); err == nil {
		t.Error("a correlation of 2 was accepted")
	}
	if got := must(CheckCovariance([]string{"a", "b", "c"}, symmetric([][]float64{{1, 0, 0.9999}, {0, 1, 0}, {0.9999, 0, 1}}))); !slices.Equal(got, []string{"a", "c"}) {
		t.Errorf("the ill-conditioned moments are %v", got)
	}
}

func TestWeights(t *testing.T) {
	data := named([][]float64{{1e-12, 0}, {0, 4}}, -2, 10)
	for method, want := range map[Method]float64{Diagonal: 1e12 + 1, Identity: 5, Percentage: 0.29, Matrix: 18} {
		w := must(NewWeights(WeightingConfig{Method: method, Matrix: [][]float64{{2, 1}, {1, 3}}}, data))
		near(t, string(method), Objective{data.Values, w}.Loss([]float64{-3, 8})/want, 1, 1e-12)
	}
	for want, c := range map[string]WeightingConfig{
		"b is zero":           {Method: Percentage},
		"there are 2 targets": {Method: Matrix, Matrix: [][]float64{{1}}},
		"positive definite":   {Method: Matrix, Matrix: [][]float64{{1, 2}, {2, 1}}},
	} {
		if _, err := NewWeights(c, named(matrix.Rows(data.Covariance), 1, 0)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestConfigRefusesBadSettings(t *testing.T) {
	if err := DefaultConfig().Validate(); err != nil {
		t.Fatal(err)
	}
	for want, spoil := range map[string]func(*Config){
		`did you mean "optimal"`: func(c *Config) { c.Weighting.Method = "optimum" },
		"must be square":         func(c *Config) { c.Weighting.Covariance = [][]float64{{1, 0}, {0}} },
		"must be symmetric":      func(c *Config) { c.Weighting.Covariance = [][]float64{{1, 0}, {0.5, 1}} },
		"is NaN":                 func(c *Config) { c.Weighting.Covariance = [][]float64{{math.NaN()}} },
		"needs weighting.matrix": func(c *Config) { c.Weighting.Method = Matrix },
		"search.extensions":      func(c *Config) { c.Search.Extensions = []int{10, 0} },
		"at least 39":            func(c *Config) { c.Inference.Resamples = 38 },
	} {
		c := DefaultConfig()
		spoil(&c)
		if err := c.Validate(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

// The probit example of Honore, Jorgensen and de Paula (2020), with the sensitivities that estimagic
// publishes for it. The slopes and the covariance are the sample figures of its 500 observations, for the
// moments Phi(x'b) x_i x_j at b = 0.57735.
func TestPublishedSensitivity(t *testing.T) {
	slopes := [][]float64{
		{0.2667938285, -0.07177872145, -0.09249631312},
		{-0.07177872145, 0.1843829726, 0.06599198963},
		{-0.09249631312, 0.06599198963, 0.1861980506},
		{0.1843829726, -0.1336637245, -0.08688269867},
		{0.06599198963, -0.08688269867, -0.07452368733},
		{0.1861980506, -0.07452368733, -0.1511471705},
	}
	gap := named([][]float64{
		{0.1514833314, -0.05468523418, -0.05375973056, 0.09852550268, 0.02399734702, 0.09388507727},
		{-0.05468523418, 0.09828246029, 0.0240496096, -0.09007397119, -0.0318369566, -0.03613833918},
		{-0.05375973056, 0.0240496096, 0.09383968903, -0.03180033428, -0.03625869243, -0.07902494588},
		{0.09852550268, -0.09007397119, -0.03180033428, 0.1822021345, 0.03657211894, 0.05456943},
		{0.02399734702, -0.0318369566, -0.03625869243, 0.03657211894, 0.05453991929, 0.0334317913},
		{0.09388507727, -0.03613833918, -0.07902494588, 0.05456943, 0.0334317913, 0.1578781038},
	})
	want := [][]float64{
		{4.010481, 2.068143, 2.753155, 0.495683, 1.854492, 0.641020},
		{0.605718, 6.468960, -2.235886, 1.324065, -1.916986, -0.116590},
		{2.218011, -1.517303, 7.547212, -0.972578, 1.956985, 0.255691},
	}
	j := jacobianAt(cube(3, -10, 10), make([]float64, 3), gap, func(b []float64) []float64 { return matrix.Apply(matrix.FromRows(slopes), b) })
	l := must(Linearise(j, must(NewWeights(WeightingConfig{Method: Optimal}, gap)), gap))
	for i, row := range want {
		for k, sensitivity := range row {
			near(t, "a sensitivity", l.Sensitivity.At(i, k), sensitivity, 1.5e-6)
		}
	}
}
