package bootstrap

import (
	"math"

	"github.com/sovsmm/sovsmm/internal/numeric/random"
)

// A resample is a moments.Resample whose periods are drawn from another. All series share the draw.
type resample struct {
	columns [][]float64
	periods []int
}

func (r *resample) Len() int { return len(r.periods) }

func (r *resample) Read(series int, into []float64) {
	column := r.columns[series]
	for t, period := range r.periods {
		into[t] = column[period]
	}
}

func (r *resample) ReadLag(series, lag int, into []float64) {
	column := r.columns[series]
	for t, period := range r.periods {
		into[t] = math.NaN()
		if earlier := period - lag; 0 <= earlier && earlier < len(column) {
			into[t] = column[earlier]
		}
	}
}

// draw chooses the periods anew.
func (r *resample) draw(method Method, blockLength float64, stream random.Stream) {
	n, fixed, chance := len(r.periods), int(blockLength), 1/blockLength
	starts := n
	if method == Moving {
		starts = n - fixed + 1
	}
	next := 0
	for t := range r.periods {
		var restart bool
		if method.fixedLength() {
			restart = t%fixed == 0
		} else {
			restart = t == 0 || stream.Uniform(2*t) < chance || method == Restart && next == n
		}
		if restart {
			next = stream.Below(2*t+1, starts)
		} else if next == n {
			next = 0
		}
		r.periods[t] = next
		next++
	}
}
