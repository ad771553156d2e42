package estimation

import (
	"math"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/sovsmm/sovsmm/internal/numeric/matrix"
	"github.com/sovsmm/sovsmm/internal/numeric/random"
	"github.com/sovsmm/sovsmm/internal/testsupport/lsqproblem"
)

// A function stands in for a model. It returns nil where it fails.
type function func(x []float64) []float64

func (f function) evaluate(points [][]float64) ([][]float64, error) {
	moments := make([][]float64, len(points))
	for k, x := range points {
		moments[k] = f(x)
	}
	return moments, nil
}

func cube(n int, low, high float64) Box {
	return Box{slices.Repeat([]float64{low}, n), slices.Repeat([]float64{high}, n)}
}

func unweighted(targets ...float64) Objective {
	return Objective{targets, RelativeWeights(make([]float64, len(targets)))}
}

func searchConfig(seed uint64, evaluations, chains int) SearchConfig {
	c := DefaultConfig().Search
	c.Seed, c.Evaluations, c.Chains = seed, &evaluations, chains
	return c
}

// drive runs a search with up to width evaluations outstanding, and tells them in a random order.
func drive(s *Search, f function, width int, order random.Stream) []Point {
	var tickets []int
	asked := map[int][]float64{}
	for n := 0; ; n++ {
		for len(tickets) < width {
			ticket, at, ok := s.Ask()
			if !ok {
				break
			}
			tickets, asked[ticket] = append(tickets, ticket), at
		}
		if len(tickets) == 0 {
			return s.Result().Points
		}
		k := order.Below(2*n+1, len(tickets))
		s.Tell(tickets[k], f(asked[tickets[k]]))
		tickets = slices.Delete(tickets, k, k+1)
	}
}

func samePoints(a, b []Point) bool {
	return slices.EqualFunc(a, b, func(p, q Point) bool { return slices.Equal(p.At, q.At) })
}

func bestOf(box Box, o Objective, points []Point) Point {
	evaluated := NewEvaluations(box)
	evaluated.Add(points...)
	best, _ := evaluated.Best(o)
	return best
}

// valley is Rosenbrock's, in steps, with a region that fails. Its lowest step reaches 0.012 from (1, 1),
// and that below x = 0.5 reaches 0.008 from (0.5, 0.25).
func valley(x []float64) []float64 {
	if x[0]+x[1] < -1 {
		return nil
	}
	return []float64{math.Round(1000*(x[1]-x[0]*x[0])) / 100, math.Round(100*x[0]) / 100}
}

func TestSearchIgnoresTheOrderOfReplies(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		config := searchConfig(rapid.Uint64().Draw(t, "seed"), rapid.IntRange(0, 700).Draw(t, "budget"), rapid.IntRange(0, 20).Draw(t, "chains"))
		size := rapid.IntRange(2, 5).Draw(t, "parameters") // the default chains of four or more join in turn
		config.Extensions = rapid.SliceOfN(rapid.IntRange(1, 100), 0, 2).Draw(t, "extensions")
		run := func(c SearchConfig, width int) []Point {
			return drive(NewSearch(c, cube(size, -2, 2), unweighted(0, 1), make([]float64, size)), valley, width, random.New(c.Seed))
		}
		serial := run(config, 1)
		if len(serial) > config.Budget(size) || slices.ContainsFunc(serial, func(p Point) bool { return p.At == nil }) {
			t.Fatalf("%d evaluations on a budget of %d, or a gap among them", len(serial), config.Budget(size))
		}
		if !samePoints(serial, run(config, rapid.IntRange(2, 50).Draw(t, "width"))) {
			t.Fatal("the points depend on the order of replies")
		}
		shorter := config
		shorter.Extensions = config.Extensions[:len(config.Extensions)/2]
		if !samePoints(serial[:len(serial)-config.Budget(size)+shorter.Budget(size)], run(shorter, 1)) {
			t.Fatal("an extension changed an earlier round, or was not spent in full")
		}
		for _, p := range serial {
			if !(math.Abs(p.At[0]) <= 2 && math.Abs(p.At[1]) <= 2) {
				t.Fatalf("%v is outside the box", p.At)
			}
		}
	})
}

func TestSearchWithTheSmallestBudgets(t *testing.T) {
	start := []float64{0.123456789, 0.5}
	for budget, want := range [][]Point{nil, {{At: start}}} {
		got := drive(NewSearch(searchConfig(1, budget, 8), cube(2, -2, 2), unweighted(0, 1), start), valley, 1, 0)
		if !samePoints(got, want) {
			t.Errorf("budget %d evaluated %v, want %v", budget, got, want)
		}
	}
}

func TestSearchFindsTheMinimum(t *testing.T) {
	wells := func(x []float64) []float64 { // has a local minimum near every whole number
		return []float64{x[0], x[1], 3 * math.Sin(math.Pi*x[0]), 3 * math.Sin(math.Pi*x[1])}
	}
	coupled := func(x []float64) []float64 {
		m := make([]float64, len(x))
		for i := range m {
			m[i] = math.Pow(3, float64(i)) * (x[i] - x[(i+1)%len(x)]/2)
		}
		return m
	}
	for _, c := range []struct {
		name      string
		f         function
		box       Box
		objective Objective
		want      []float64
		within    float64
	}{
		{"stepped valley", valley, cube(2, -2, 2), unweighted(0, 1), []float64{1, 1}, 0.012},
		{"on a bound", valley, Box{[]float64{-2, -2}, []float64{0.5, 2}}, unweighted(0, 1), []float64{0.5, 0.25}, 0.008},
		{"many wells", wells, cube(2, -5, 8), unweighted(0, 0, 0, 0), []float64{0, 0}, 1e-3},
		{"ill conditioned", coupled, cube(6, -3, 2), unweighted(0, 0, 0, 0, 0, 0), make([]float64, 6), 1e-2},
	} {
		var misses [][]float64
		for seed := range uint64(10) {
			points := drive(NewSearch(searchConfig(seed, 1500, 8), c.box, c.objective, c.box.Low), c.f, 1, 0)
			if got := bestOf(c.box, c.objective, points).At; math.Sqrt(matrix.SquaredDistance(got, c.want)) > c.within {
				misses = append(misses, got)
			}
		}
		if len(misses) > 1 { // about one search in a hundred ends in the next well
			t.Errorf("%s: of 10 searches, some ended at %v, not %v", c.name, misses, c.want)
		}
	}
}

func TestSearchGivesUpOnAModelThatAlwaysFails(t *testing.T) {
	s := NewSearch(searchConfig(1, 100_000, 8), cube(2, 0, 1), unweighted(0), []float64{0, 0})
	points := drive(s, func([]float64) []float64 { return nil }, 1, 0)
	if !s.Hopeless() || len(points) != 64 {
		t.Errorf("hopeless is %v after %d evaluations", s.Hopeless(), len(points))
	}
}

// minimised runs the default search from the middle of the box.
func minimised(seed uint64, box Box, o Objective, f function) SearchResult {
	config, start := DefaultConfig().Search, make([]float64, box.size())
	for i := range start {
		start[i] = box.Low[i] + 0.525*box.Span(i)
	}
	config.Seed = seed
	return must(Minimise(config, box, o, start, f.evaluate))
}

// standardised has targets of zero, with standard errors of one.
func standardised(targets int) Objective {
	return Objective{make([]float64, targets), &Weights{root: matrix.Identity(targets)}}
}

func TestSearchSolvesProblemsWithManyMinima(t *testing.T) {
	same := func(p lsqproblem.Problem) lsqproblem.Problem { return p }
	for name, c := range map[string]struct {
		family lsqproblem.Family
		size   int
		spoil  func(lsqproblem.Problem) lsqproblem.Problem
	}{
		"moving average": {lsqproblem.MovingAverage, 7, same},
		"valley":         {lsqproblem.Valley, 9, same},
		"noisy":          {lsqproblem.Valley, 4, lsqproblem.Problem.Noisy},
		"stepped":        {lsqproblem.MovingAverage, 5, lsqproblem.Problem.Stepped},
		"failing":        {lsqproblem.MovingAverage, 5, lsqproblem.Problem.Failing},
	} {
		for seed := range uint64(4) {
			p := c.spoil(lsqproblem.New(c.family, c.size, seed))
			r := minimised(seed, cube(c.size, 0, 1), standardised(len(c.family(p.Truth))), p.Residuals)
			if best := r.Minima[0]; best.Loss > 1 {
				t.Errorf("%s, seed %d: ended at a loss of %v after %d evaluations", name, seed, best.Loss, len(r.Points))
			}
		}
	}
}

// The loss (x²-1)² + (x-1)²/100 has a minimum of 0 at 1, and another where 4x² + 4x + 0.02 = 0.
func TestSearchListsEachMinimumOnce(t *testing.T) {
	wells := func(x []float64) []float64 { return []float64{10 * (x[0]*x[0] - 1), x[0] - 1, 10 * x[1], 1} }
	r := minimised(1, cube(2, -2, 2), standardised(4), wells)
	if len(r.Minima) != 2 || !r.Settled || len(r.Points) > 600 {
		t.Fatalf("settled is %v after %d evaluations, with the minima %v", r.Settled, len(r.Points), r.Minima)
	}
	near(t, "the best", r.Minima[0].At[0], 1, 1e-3)
	near(t, "the other", r.Minima[1].At[0], (-1-math.Sqrt(0.98))/2, 0.02)
	if r.Minima[0].Starts < 3 || r.Minima[1].Starts < 1 {
		t.Errorf("the starts are miscounted: %v", r.Minima)
	}
}

func TestSearchWithNoRepeatsSpendsItsCap(t *testing.T) {
	config := searchConfig(1, 2001, 0)
	config.Repeats = 0
	line := function(func(x []float64) []float64 { return x })
	if r := must(Minimise(config, cube(1, -1, 2), unweighted(0), []float64{1}, line.evaluate)); len(r.Points) != 2001 {
		t.Errorf("%d evaluations", len(r.Points))
	}
}

func TestMinimiseRefusesWhatItCannotUse(t *testing.T) {
	for want, c := range map[string]struct {
		start []float64
		f     function
	}{
		"parameter 1 starts at 3": {[]float64{3}, nil},
		"2 starting values":       {[]float64{0, 0}, nil},
		"returned 2 moments":      {[]float64{0}, func([]float64) []float64 { return []float64{1, 2} }},
		"finite loss":             {[]float64{0}, func([]float64) []float64 { return []float64{math.NaN()} }},
	} {
		if _, err := Minimise(DefaultConfig().Search, cube(1, -1, 1), unweighted(0), c.start, c.f.evaluate); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

// speedup simulates the clock, so it measures the search's dependencies and not the machine. The logarithm of
// an evaluation's time has the given standard deviation.
func speedup(s *Search, f function, slots int, spread float64) float64 {
	type job struct {
		ticket int
		at     []float64
		ends   float64
	}
	var running []job
	for now, busy := 0.0, 0.0; ; {
		for len(running) < slots {
			ticket, at, ok := s.Ask()
			if !ok {
				break
			}
			duration := math.Exp(spread * random.New(1).Normal(ticket))
			running, busy = append(running, job{ticket, at, now + duration}), busy+duration
		}
		if len(running) == 0 {
			return busy / now
		}
		first := 0
		for k, j := range running {
			if j.ends < running[first].ends {
				first = k
			}
		}
		now = running[first].ends
		s.Tell(running[first].ticket, f(running[first].at))
		running = slices.Delete(running, first, first+1)
	}
}

// This is the search alone. With six parameters it is over soon after the last chains have joined, and gains less.
func TestTheDefaultSearchUsesACluster(t *testing.T) {
	for size, want := range map[int]float64{2: 25, 3: 25, 6: 20, 12: 25} {
		p := lsqproblem.New(lsqproblem.MovingAverage, size, 1)
		s := NewSearch(DefaultConfig().Search, cube(size, 0, 1), standardised(size+2), slices.Repeat([]float64{0.6}, size))
		gain := speedup(s, p.Residuals, 64, 0.1)
		if t.Logf("%d parameters: %.1f times faster on 64 slots", size, gain); gain < want {
			t.Errorf("want %v", want)
		}
	}
}

func TestManyChainsKeepAClusterBusy(t *testing.T) {
	const slots = 256
	config := searchConfig(1, 30_000, 0).Filling(slots, 2)
	config.Repeats = 0
	share := speedup(NewSearch(config, cube(2, -2, 2), unweighted(0, 1), []float64{0, 0}), valley, slots, 1) / slots
	if t.Logf("the slots were busy %.0f%% of the time", 100*share); share < 0.85 {
		t.Error("want 85%")
	}
}
