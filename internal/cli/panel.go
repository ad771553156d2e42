package cli

import (
	"context"
	"errors"
	"strconv"

	"github.com/sovsmm/sovsmm/internal/sampling"
	"github.com/sovsmm/sovsmm/internal/spec"
	"github.com/sovsmm/sovsmm/internal/table"
	"github.com/sovsmm/sovsmm/model"
)

var standingNames = [...]string{model.Repaying: "repaying", model.Defaulting: "default", model.Excluded: "excluded"}

// writePanel saves every simulated period after the burn-in, one path at a time.
func writePanel(ctx context.Context, path string, s *spec.Spec, solution model.Solution) error {
	rule, names := s.Simulation, sampling.Names(s.Model.Describe().Series)
	file, err := createCSV(path, append([]string{"path", "period", "standing"}, names...))
	if err != nil {
		return err
	}
	series := make([][]float64, len(names))
	for i := range series {
		series[i] = make([]float64, rule.Periods)
	}
	paths, record := 0, []string{}
	err = solution.Simulate(ctx, rule.Simulation(rule.Seed), func(history model.Path) bool {
		paths++
		for i := range series {
			history.Read(i, rule.BurnIn, series[i])
		}
		for t, standing := range history.Standings()[rule.BurnIn:] {
			record = append(record[:0], strconv.Itoa(paths), strconv.Itoa(t+1), standingNames[standing])
			for _, values := range series {
				record = append(record, table.Exact(values[t]))
			}
			if file.Write(record) != nil { // close reports it
				return false
			}
		}
		return true
	})
	return errors.Join(err, file.close())
}
