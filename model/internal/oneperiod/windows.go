package oneperiod

import (
	"context"

	"github.com/sovsmm/sovsmm/internal/numeric/random"
	"github.com/sovsmm/sovsmm/internal/numeric/reuse"
	"github.com/sovsmm/sovsmm/model"
)

// windows holds a batch of windows, and is the Path of the current one.
type windows struct {
	law windowLaw
	// places has each window's in turn, the default's included.
	places, current []place
	standings       []model.Standing

	latest  []place
	draws   []float64
	lattice random.Lattice
	balance balance
}

// largestBatch is the most independent windows that are drawn before they are asked for.
const largestBatch = 256

// DrawWindows implements model.WindowDrawer.
func (s *solution) DrawWindows(ctx context.Context, d model.WindowDraw, visit func(model.Path, float64) bool) error {
	w := &s.windows
	if err := w.law.prepare(ctx, s.markovProcess(), d.Length, d.Settle); err != nil || !(w.law.total() > 0) || d.Count < 1 {
		return err
	}
	w.standings = reuse.Zeroed(w.standings, d.Length+1)
	w.standings[d.Length] = model.Defaulting
	seed := random.New(d.Seed)
	if d.Balanced {
		if w.lattice.Points != d.Count {
			w.lattice = random.NewLattice(d.Count)
		}
		w.draw(d.Count, func(draws []float64, t int) { w.lattice.Coordinate(draws, t, seed) })
		for k, weight := range w.balance.weigh(w, d.Count) {
			if ctx.Err() != nil || !visit(w.at(k), weight) {
				break
			}
		}
		return ctx.Err()
	}
	for done := 0; done < d.Count && ctx.Err() == nil; {
		count := min(d.Count-done, done+1, largestBatch)
		w.draw(count, func(draws []float64, t int) {
			for k := range draws {
				draws[k] = seed.Split(done + k).Uniform(t)
			}
		})
		for k := range count {
			if !visit(w.at(k), 1) {
				return nil
			}
		}
		done += count
	}
	return ctx.Err()
}

// draw replaces the batch, given each window's t-th uniform draw. It takes a period at a time, whose
// tables then stay in the processor's cache.
func (w *windows) draw(count int, fill func(draws []float64, t int)) {
	length := w.law.length
	w.places, w.latest, w.draws = reuse.Resized(w.places, count*(length+1)), reuse.Resized(w.latest, count), reuse.Resized(w.draws, 2*count)
	forIncome, forDebt := w.draws[:count], w.draws[count:]
	fill(forDebt, 0)
	for t := range length + 1 {
		fill(forIncome, t+1)
		for k, u := range forIncome {
			if t == 0 {
				w.latest[k] = w.law.start(u, forDebt[k])
			} else {
				w.latest[k] = w.law.step(w.latest[k], length-t, u)
			}
			w.places[k*(length+1)+t] = w.latest[k]
		}
	}
}

func (w *windows) at(k int) *windows {
	w.current = w.places[k*len(w.standings):][:len(w.standings)]
	return w
}

func (w *windows) Standings() []model.Standing { return w.standings }

func (w *windows) Read(series, from int, into []float64) {
	law, places := &w.law, w.current[from:][:len(into)]
	table := law.solution.table(series)
	for t, at := range places {
		// On the grid the next debt up has no part, and may have no value.
		if l := law.lotteryOf(at); at.up == 0 {
			into[t] = table[l.cell]
		} else {
			into[t] = law.mean(table, l)
		}
	}
	if last := len(into) - 1; last >= 0 && from+last == law.length {
		at := places[last]
		into[last] = law.solution.read(series, int(at.income), float64(at.debt)+float64(at.up), model.Defaulting)
	}
}
