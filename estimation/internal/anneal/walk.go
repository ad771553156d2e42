package anneal

import (
	"slices"

	"github.com/sovsmm/sovsmm/internal/numeric/portable"
	"github.com/sovsmm/sovsmm/internal/numeric/random"
)

const (
	// FinalTemperature is where cooling ends and the polish begins.
	FinalTemperature = 0.01
	// An annealing takes annealingEvaluations for each parameter, and at least annealingSteps however many chains share it.
	annealingEvaluations, annealingSteps = 500, 30
	// The moves draw on the latest memory trials of annealing, at first on the best firstMemory of the search.
	memory, firstMemory = 400, 60
	// elite is how many of the best of those a chain may jump to.
	elite = 8
)

// A cooling is the steps of one annealing.
type cooling struct{ from, until int }

// temperature falls geometrically, and is zero in the polish.
func (c *cooling) temperature(step int, config *Config) float64 {
	elapsed := float64(step-c.from) / float64(c.until-c.from)
	if elapsed >= 1-config.Polish {
		return 0
	}
	return config.Temperature * portable.Pow(FinalTemperature/config.Temperature, elapsed/(1-config.Polish))
}

// accepts is Metropolis's rule. The temperature is relative to the loss, so that it suits any weighting.
func accepts(current, next *Trial, temperature float64, draws random.Stream) bool {
	return next.ok() && next.Loss < current.Loss*(1-float64(temperature*portable.Log(draws.Uniform(0))))
}

// A walk is one chain's part in an annealing. Each batch is random moves from where it stands, and the best
// of them is put to Metropolis's rule.
type walk struct {
	cooling *cooling
	current *Trial
}

func (w *walk) propose(news *summary, temperature float64, draws random.Stream) [][]float64 {
	good := bestOf(news.recent, elite)
	other := good[draws.Below(0, len(good))]
	switch {
	case temperature == 0:
		w.current = news.minima[0].Best
	case w.current == nil || other.Loss*(1+temperature) < w.current.Loss: // better by more than the temperature explains
		w.current = other
	}
	points := make([][]float64, BatchSize(len(w.current.At)))
	for k := range points {
		points[k] = randomMove(w.current, news.recent, draws.Split(k+1))
		for i, x := range points[k] {
			points[k][i] = reflect(x)
		}
	}
	return points
}

func (w *walk) learn(batch []*Trial, temperature float64, draws random.Stream) {
	if next := lowest(batch...); accepts(w.current, next, temperature, draws) {
		w.current = next
	}
}

// randomMove draws a kind of move, and then its length from a wide range, as a rough loss has no one scale.
func randomMove(here *Trial, recent []*Trial, draws random.Stream) []float64 {
	const differences, descents, coordinates = 0.25, 0.2, 0.2 // shares of the moves; the rest follow the valley
	choice, own := draws.Uniform(0), draws.Split(1)
	scale := func(least, most float64) float64 { return least * portable.Pow(most/least, draws.Uniform(2)) }
	u := slices.Clone(here.At)
	if choice < coordinates { // a grid in the model makes steps that lie across one parameter
		u[own.Below(0, len(u))] += float64(own.Normal(1) * scale(1.0/4096, 1.0/16))
		return u
	}
	if good := bestOf(recent, elite<<draws.Below(3, 2)); choice < coordinates+differences && len(good) > 1 {
		// As in differential evolution. It needs no slope, so it serves among cliffs.
		first := own.Below(0, len(good))
		second := (first + 1 + own.Below(1, len(good)-1)) % len(good)
		addScaled(u, scale(1.0/3, 3), difference(good[first].At, good[second].At))
		return u
	}
	// Few neighbours follow a bend of the valley, and many see through its roughness.
	model, _ := regress(here, recent, 1+draws.Below(3, mostDoublings))
	if choice < coordinates+differences+descents {
		const jitter = 0.003 // of the loss, so that chains in one place try different points
		return model.scatter(model.minimise(scale(1.0/200, 1.0/10)), jitter*here.Loss, own)
	}
	return model.scatter(u, here.Loss*scale(1.0/2048, 1.0/2), own)
}
