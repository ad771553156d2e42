package anneal

import (
	"math"
	"slices"
	"testing"

	"github.com/sovsmm/sovsmm/internal/numeric/random"
)

func trialAt(at []float64, residual ...float64) *Trial {
	t := &Trial{At: at}
	t.record(residual)
	return t
}

// Metropolis's rule accepts a relative rise r at temperature T with probability exp(-r/T).
func TestAWalkAcceptsAWorsePointAtMetropolissRate(t *testing.T) {
	const draws = 4000
	here, worse := trialAt(nil, 3, 1), trialAt(nil, 3, 1, 1) // losses of 10 and 11
	for _, temperature := range []float64{0, 0.05, 0.2} {
		moved := 0.0
		for k := range draws {
			w := walk{current: here}
			if w.learn([]*Trial{trialAt(nil), worse}, temperature, random.New(1).Split(k)); w.current == worse {
				moved++
			}
		}
		if want := math.Exp(-0.1 / temperature); math.Abs(moved/draws-want) > 0.025 {
			t.Errorf("at temperature %v it moved %v of the time, want %v", temperature, moved/draws, want)
		}
	}
}

func TestADescentGoesUphillAndThenReturnsToItsBest(t *testing.T) {
	best, worse := trialAt([]float64{0}, 1), trialAt([]float64{0.4}, 1.01)
	d := descent{current: best, best: best, radius: 1, temperature: 20}
	if d.move(worse, random.New(1)); d.current != worse || d.best != best {
		t.Fatalf("a hot descent stands at %v, with its best at %v", d.current.At, d.best.At)
	}
	if d.move(worse, random.New(2)); d.current != best || d.radius != 0.1 {
		t.Errorf("after two setbacks it stands at %v with a radius of %v", d.current.At, d.radius)
	}
}

func TestCoolingIsGeometricAndEndsInAPolish(t *testing.T) {
	c, config := cooling{from: 10, until: 20}, &Config{Temperature: 0.16, Polish: 0.2}
	for step, want := range map[int]float64{10: 0.16, 12: 0.08, 14: 0.04, 18: 0, 19: 0} {
		if got := c.temperature(step, config); math.Abs(got-want) > 1e-12 {
			t.Errorf("step %d: %v, want %v", step, got, want)
		}
	}
}

// The residuals x + y - 1.6 and 2(x - y) - 1.6 vanish at (1.2, 0.4). With x at its bound of 1, the
// loss (y - 0.6)² + (0.4 - 2y)² is least at y = 0.28.
func TestTheModelsMinimumRespectsTheCubeAndTheRadius(t *testing.T) {
	var trials []*Trial
	for _, u := range [][]float64{{0.5, 0.5}, {0.6, 0.5}, {0.5, 0.7}, {0.1, 0.2}} {
		trials = append(trials, trialAt(u, u[0]+u[1]-1.6, 2*(u[0]-u[1])-1.6))
	}
	m := fit(trials[0], trials, func(k int) float64 { return float64(k + 1) })
	if got := m.minimise(1); distance(got, []float64{1, 0.28}) > 1e-6 {
		t.Errorf("the minimum is at %v", got)
	}
	if got, want := m.gain(trials[3].At), trials[0].Loss-trials[3].Loss; math.Abs(got-want) > 1e-9 || m.miss(trials[3]) > 1e-18 {
		t.Errorf("the gain is %v, want %v, with a miss of %v", got, want, m.miss(trials[3]))
	}
	short := m.minimise(0.1)
	length := distance(short, m.centre.At)
	if length < 0.099 || length > 0.11 {
		t.Errorf("a step within 0.1 has length %v", length)
	}
	for angle := 0.0; angle < 2*math.Pi; angle += 0.01 {
		if other := []float64{0.5 + length*math.Cos(angle), 0.5 + length*math.Sin(angle)}; m.gain(other) > m.gain(short)+1e-9 {
			t.Fatalf("%v is as near as %v, and better", other, short)
		}
	}
}

func TestAModelIsFlatWhereItsTrialsDoNotVary(t *testing.T) {
	trials := []*Trial{trialAt([]float64{0.5, 0.5}, 1), trialAt([]float64{0.6, 0.5}, 0.5)}
	if got := fit(trials[0], trials, func(int) float64 { return 1 }).minimise(1); distance(got, []float64{0.7, 0.5}) > 1e-6 {
		t.Errorf("the minimum is at %v", got)
	}
}

func TestTicketsFollowTheStepsAndChains(t *testing.T) {
	l, ticket := layout{chains: 5, batch: 3, stagger: 2}, 0
	for step, chains := range []int{1, 1, 2, 2, 4, 4, 5, 5, 5} {
		for k := range chains * l.batch {
			if s, c, p := l.locate(ticket); s != step || c != k/3 || p != k%3 || l.joins(c) > step {
				t.Fatalf("ticket %d is at step %d, chain %d, place %d", ticket, s, c, p)
			}
			ticket++
		}
	}
}

// Ripples give every descent a floor of its own, and only annealing finds the lowest.
func TestOnlyARoughLossIsAnnealed(t *testing.T) {
	for _, ripple := range []float64{0, 1} {
		s := New(Config{Start: []float64{0.9, 0.9}, Seed: 1, Chains: 12, Cap: 3000, Repeats: 3, Temperature: 0.2, Polish: 0.2, Unit: 1})
		for ticket, u, ok := s.Ask(); ok; ticket, u, ok = s.Ask() {
			s.Tell(ticket, []float64{20 * (u[0] - 0.3), 20 * (u[1] - 0.6), 2 + ripple*random.New(math.Float64bits(u[0]+u[1]/7)).Uniform(0)})
		}
		walked := slices.ContainsFunc(s.steps, func(s *step) bool { return s.batches[0].walked })
		minima, settled := s.Minima()
		if walked != (ripple > 0) || !settled || minima[0].Best.Loss > 4.1 {
			t.Errorf("with ripples of %v: annealed %v, settled %v, loss %v", ripple, walked, settled, minima[0].Best.Loss)
		}
	}
}

func TestABetterPointInTheLastStepUndoesTheStop(t *testing.T) {
	run := func(lucky int) (tickets int, best float64, settled bool) {
		s := New(Config{Start: []float64{0.9}, Seed: 1, Chains: 4, Cap: 400, Repeats: 3, Temperature: 0.2, Unit: 1})
		for ticket, u, ok := s.Ask(); ok; ticket, u, ok = s.Ask() {
			if tickets++; ticket == lucky {
				s.Tell(ticket, []float64{0, 1})
			} else {
				s.Tell(ticket, []float64{u[0] - 0.3, 2})
			}
		}
		minima, settled := s.Minima()
		return tickets, minima[0].Best.Loss, settled
	}
	plain, _, settled := run(-1)
	if plain >= 400 || !settled {
		t.Fatalf("a parabola took %d evaluations, and settled is %v", plain, settled)
	}
	if tickets, best, _ := run(plain - 1); tickets <= plain || best != 1 {
		t.Errorf("it stopped after %d evaluations with a loss of %v, and without the better point after %d", tickets, best, plain)
	}
}
