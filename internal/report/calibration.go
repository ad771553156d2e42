package report

import (
	"fmt"

	"github.com/sovsmm/sovsmm/results"
)

// verdictRows are a calibration's targets in the summary's table.
func verdictRows(r *results.Estimate) [][]string {
	rows := [][]string{{"target", "model", "data", "miss"}}
	for _, name := range r.Order.Moments {
		m, v := r.Moments[name], r.Calibration.Targets[name]
		miss, word := fmt.Sprintf("%+.2f%%", 100*v.Miss), "hit"
		if m.Data == 0 {
			miss = number(v.Miss)
		}
		if !v.Hit {
			word = "missed"
		}
		rows = append(rows, []string{name, number(m.Model), number(m.Data), miss, word})
	}
	return rows
}

func calibrationText(r *results.Estimate) string {
	hits := 0
	for _, v := range r.Calibration.Targets {
		if v.Hit {
			hits++
		}
	}
	return fmt.Sprintf("The calibration hits %d of %s, to within %.3g%%.", hits, plural(len(r.Order.Moments), "target"), 100*r.Calibration.Tolerance)
}
