package sampling

import "math"

// defaultPeriods are the periods in which a sample's defaults are declared. An offset from one of them
// reads the path, whether or not the sample has that period.
type defaultPeriods struct{ *pathSample }

func (d defaultPeriods) ReadLag(series, lag int, into []float64) {
	end := len(d.path.Standings())
	for i, sp := range d.spans {
		into[i] = math.NaN()
		if t := sp.from - lag; 0 <= t && t < end {
			d.path.Read(series, t, into[i:i+1])
		} else {
			d.overreached = true
		}
	}
}
