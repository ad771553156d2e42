package study

import (
	"bufio"
	"encoding/json"
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/optimize"

	"github.com/sovsmm/sovsmm/estimation"
	"github.com/sovsmm/sovsmm/internal/numeric/matrix"
)

var (
	firstSeed = flag.Uint64("first-seed", 1, "the first seed of each search in BenchmarkSearch")
	seedCount = flag.Int("seeds", 20, "the number of seeds of each search in BenchmarkSearch")
	toTheEnd  = flag.Bool("to-the-end", false, "let the default search in BenchmarkSearch go on past the goal, until it stops by itself")
	python    = flag.String("python", "python3", "a Python that has SciPy, for BenchmarkSearch")
)

// A race is one search of one loss.
type race struct {
	benchLoss
	seed uint64
	// won is the number of evaluations that it took to reach the goal, or zero.
	spent, won int
	lowest     float64
	best       []float64
	// found is what the default search reported at its end.
	found *estimation.SearchResult
}

func (r *race) over() bool { return r.won > 0 || r.spent >= r.budget }

func (r *race) evaluate(at []float64) []float64 {
	moments := r.moments(at)
	if loss := r.objective.Loss(moments); loss < r.lowest {
		r.best, r.lowest = at, loss
	}
	if r.spent++; r.won == 0 && r.lowest < r.goal {
		r.won = r.spent
	}
	return moments
}

// The other searches work in the unit cube.
func (r *race) evaluateUnit(u []float64) []float64 {
	at := make([]float64, len(u))
	for i := range at {
		at[i] = r.box.Clamp(i, r.box.Low[i]+u[i]*r.box.Span(i))
	}
	return r.evaluate(at)
}

func (r *race) unitStart() []float64 {
	u := slices.Clone(r.start)
	for i := range u {
		u[i] = (u[i] - r.box.Low[i]) / r.box.Span(i)
	}
	return u
}

// defaultSearch evaluates in the order asked, as one worker would.
func (r *race) defaultSearch(*testing.B) {
	config := estimation.DefaultConfig().Search
	config.Seed, config.Evaluations = r.seed, &r.budget
	search := estimation.NewSearch(config, r.box, r.objective, r.start)
	for ticket, at, ok := search.Ask(); ok; ticket, at, ok = search.Ask() {
		if search.Tell(ticket, r.evaluate(at)); r.won > 0 && !*toTheEnd {
			return
		}
	}
	r.found = new(search.Result())
}

// cmaes is gonum's, begun again from a random point with twice the population whenever it converges.
// A point outside the cube is evaluated at the nearest within it, and penalised.
func (r *race) cmaes(*testing.B) {
	const failure = 1e12
	problem := optimize.Problem{
		Func: func(u []float64) float64 {
			if r.over() {
				return failure
			}
			outside := max(0, -slices.Min(u), slices.Max(u)-1)
			return min(r.objective.Loss(r.evaluateUnit(u)), failure) * (1 + outside)
		},
		Status: func() (optimize.Status, error) {
			if r.over() {
				return optimize.Success, nil
			}
			return optimize.NotTerminated, nil
		},
	}
	source, start := rand.NewPCG(r.seed, 0), r.unitStart()
	for population := 4 * len(start); !r.over(); population = min(2*population, r.budget) {
		method := &optimize.CmaEsChol{InitStepSize: 0.1, Population: population, StopLogDet: 2 * float64(len(start)) * math.Log(1e-4), Src: source}
		settings := &optimize.Settings{Converger: &optimize.FunctionConverge{Absolute: 0.01, Iterations: 50}}
		_, _ = optimize.Minimize(problem, start, settings, method) // the race keeps the result, and an error is a restart
		for i := range start {
			start[i] = rand.New(source).Float64()
		}
	}
}

// A peer is the process of peers.py, which serves every race.
type peer struct {
	requests *json.Encoder
	points   *json.Decoder
}

// A peerRequest starts a race, or answers a point. Residuals are null where the model fails.
type peerRequest struct {
	Method    string    `json:"method,omitempty"`
	Start     []float64 `json:"start,omitempty"`
	Seed      uint64    `json:"seed"`
	Budget    int       `json:"budget"`
	Size      int       `json:"size"`
	Residuals []float64 `json:"residuals"`
}

func startPeer(b *testing.B) *peer {
	command := exec.Command(*python, "peers.py")
	command.Stderr, command.Env = os.Stderr, append(os.Environ(), "OMP_NUM_THREADS=1")
	in, out := must(command.StdinPipe()), must(command.StdoutPipe())
	if err := command.Start(); err != nil {
		b.Fatal(err)
	}
	b.Cleanup(func() { _, _ = in.Close(), command.Wait() }) // any failure has ended a race already
	return &peer{json.NewEncoder(in), json.NewDecoder(bufio.NewReader(out))}
}

// method returns a search by the peer. It asks for points until the next race begins.
func (p *peer) method(name string) func(*race, *testing.B) {
	return func(r *race, b *testing.B) {
		var root mat.Cholesky
		root.Factorize(r.objective.Weights.Matrix())
		upper := mat.DenseCopyOf(root.RawU())
		request := peerRequest{Method: name, Start: r.unitStart(), Seed: r.seed, Budget: r.budget, Size: len(r.objective.Targets)}
		for !r.over() {
			var u []float64
			if p.requests.Encode(request) != nil || p.points.Decode(&u) != nil {
				b.Fatalf("%s peers.py has stopped: name a Python that has SciPy with -python", *python)
			}
			request = peerRequest{}
			if moments := r.evaluateUnit(u); moments != nil {
				request.Residuals = matrix.Apply(upper, matrix.Difference(moments, r.objective.Targets))
			}
		}
	}
}

// BenchmarkSearch counts evaluations, not time. Every search of a loss has the same start, bounds and budget.
func BenchmarkSearch(b *testing.B) {
	scipy := startPeer(b)
	searches := []struct {
		name string
		run  func(*race, *testing.B)
	}{
		{"default", (*race).defaultSearch}, {"least_squares", scipy.method("least_squares")}, {"tiktak", scipy.method("tiktak")},
		{"dual_annealing", scipy.method("dual_annealing")}, {"cmaes", (*race).cmaes},
	}
	for _, loss := range benchLosses {
		for _, search := range searches {
			b.Run(loss.name+"/"+search.name, func(b *testing.B) {
				var races []*race
				for k := range uint64(*seedCount) {
					r := &race{benchLoss: loss.make(b, *firstSeed+k), seed: *firstSeed + k, lowest: math.Inf(1)}
					search.run(r, b)
					if races = append(races, r); testing.Verbose() {
						fmt.Printf("seed %d: won after %d, and after %d had a loss of %.3f at %.4g\n", r.seed, r.won, r.spent, r.lowest, r.best)
					}
				}
				reportRaces(b, races)
			})
		}
	}
}

func reportRaces(b *testing.B, races []*race) {
	var wins, spent []float64
	unwarned, recovered := 0.0, 0.0
	for _, r := range races {
		if spent = append(spent, float64(r.spent)); r.won > 0 {
			wins = append(wins, float64(r.won))
		} else if r.found != nil && r.found.Settled {
			unwarned++
		}
		if r.best != nil && r.truth != nil && !areDistant(r.box, r.best, r.truth) {
			recovered++
		}
	}
	slices.Sort(wins)
	slices.Sort(spent)
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(float64(len(wins)), "wins")
	for _, percent := range []int{50, 95} { // a miss counts as more evaluations than any win
		if needed := (len(races)*percent + 99) / 100; needed <= len(wins) {
			b.ReportMetric(wins[needed-1], fmt.Sprintf("evaluations-for-%d%%", percent))
		}
	}
	if *toTheEnd && races[0].found != nil {
		b.ReportMetric(spent[len(spent)/2], "median-spent")
		b.ReportMetric(unwarned, "settled-on-a-miss")
	}
	if races[0].truth != nil {
		b.ReportMetric(recovered, "near-the-truth")
	}
}
