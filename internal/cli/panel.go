package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strconv"
	"strings"

	"github.com/sovsmm/sovsmm/internal/report/table"
	"github.com/sovsmm/sovsmm/model"
	"github.com/sovsmm/sovsmm/moments/sampling"
	"github.com/sovsmm/sovsmm/spec"
)

var standingNames = [...]string{model.Repaying: "repaying", model.Defaulting: "default", model.Excluded: "excluded"}

var panelKeys = []string{"path", "period", "standing"}

// checkPanelFile refuses to replace a file that is not an earlier panel, since it may be the user's data.
func checkPanelFile(path string) error {
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() || info.Size() == 0 {
		return nil //nolint:nilerr // there is nothing to lose, and creating the file reports any fault
	}
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	heading := strings.Join(panelKeys, ",")
	start, err := io.ReadAll(io.LimitReader(file, int64(len(heading))))
	if err = errors.Join(err, file.Close()); err == nil && string(start) != heading {
		return fmt.Errorf("--panel %s: the file exists and is not a panel, so it is left as it is", path)
	}
	return err
}

// writePanel saves every simulated period after the burn-in, one path at a time.
func writePanel(ctx context.Context, path string, s *spec.Spec, solution model.Solution) error {
	rule, names := s.Simulation, sampling.Names(s.Model.Describe().Series)
	file, err := createCSV(path, slices.Concat(panelKeys, names))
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
