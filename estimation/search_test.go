package estimation

import (
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/sovsmm/sovsmm/internal/numeric/matrix"
	"github.com/sovsmm/sovsmm/internal/numeric/random"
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
	c.Seed, c.Evaluations, c.Chains = seed, evaluations, chains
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
			return s.Points()
		}
		if width > 1 {
			s.Guess(order.Below(2*n, 20))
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
		config := searchConfig(rapid.Uint64().Draw(t, "seed"), rapid.IntRange(0, 200).Draw(t, "budget"), rapid.IntRange(1, 20).Draw(t, "chains"))
		config.Extensions = rapid.SliceOfN(rapid.IntRange(1, 40), 0, 2).Draw(t, "extensions")
		run := func(c SearchConfig, width int) []Point {
			return drive(NewSearch(c, cube(2, -2, 2), unweighted(0, 1), []float64{0, 0}), valley, width, random.New(c.Seed))
		}
		serial := run(config, 1)
		if len(serial) != config.Budget() {
			t.Fatalf("%d evaluations, on a budget of %d", len(serial), config.Budget())
		}
		if !samePoints(serial, run(config, rapid.IntRange(2, 50).Draw(t, "width"))) {
			t.Fatal("the points depend on the order of replies")
		}
		config.Extensions = config.Extensions[:len(config.Extensions)/2]
		if !samePoints(serial[:config.Budget()], run(config, 1)) {
			t.Fatal("an extension changed an earlier round")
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
	if !s.Hopeless() || len(points) != probeCount {
		t.Errorf("hopeless is %v after %d evaluations", s.Hopeless(), len(points))
	}
}

func TestGuessesComeTrue(t *testing.T) {
	s := NewSearch(searchConfig(1, 2000, 8), cube(2, -2, 2), unweighted(0, 1, 1), []float64{0, 0})
	guessed, hits := map[[2]float64]bool{}, 0
	for {
		outstanding := map[int][]float64{}
		for ticket, at, ok := s.Ask(); ok; ticket, at, ok = s.Ask() {
			if outstanding[ticket] = at; guessed[[2]float64(at)] {
				hits++
			}
		}
		if len(outstanding) == 0 {
			break
		}
		for _, at := range s.Guess(8) {
			guessed[[2]float64(at)] = true
		}
		for ticket, at := range outstanding {
			s.Tell(ticket, []float64{10 * (at[1] - at[0]*at[0]), at[0], 0})
		}
	}
	if hits < 1000 {
		t.Errorf("%d of 2000 proposals were guessed, want at least half", hits)
	}
}

// This simulates the clock, so it measures the search's dependencies and not the machine.
func TestManyChainsKeepAClusterBusy(t *testing.T) {
	const workers, budget = 256, 30_000
	s := NewSearch(searchConfig(1, budget, 768), cube(2, -2, 2), unweighted(0, 1), []float64{0, 0})
	type job struct {
		ticket int
		at     []float64
		ends   float64
	}
	var running []job
	now, busy := 0.0, 0.0
	for {
		for len(running) < workers {
			ticket, at, ok := s.Ask()
			if !ok {
				break
			}
			duration := math.Exp(random.New(1).Normal(ticket))
			running, busy = append(running, job{ticket, at, now + duration}), busy+duration
		}
		if len(running) == 0 {
			break
		}
		first := 0
		for k, j := range running {
			if j.ends < running[first].ends {
				first = k
			}
		}
		now = running[first].ends
		s.Tell(running[first].ticket, valley(running[first].at))
		running = slices.Delete(running, first, first+1)
	}
	share := busy / (now * workers)
	t.Logf("busy %.3f", share)
	if share < 0.85 {
		t.Errorf("workers were busy %.0f%% of the time", 100*share)
	}
}
