// Generate simulates the data files in examples/. Run it from the top of the repository: make examples.
package main

import (
	"context"
	"errors"
	"fmt"
	"log"
	"math"
	"os"
	"slices"
	"strings"

	"github.com/sovsmm/sovsmm/data/calendar"
	"github.com/sovsmm/sovsmm/model"
	"github.com/sovsmm/sovsmm/model/evaluation"
	_ "github.com/sovsmm/sovsmm/model/families" // registers the built-in families
	"github.com/sovsmm/sovsmm/moments"
	"github.com/sovsmm/sovsmm/moments/sampling"
	"github.com/sovsmm/sovsmm/spec"
)

// seed differs from the specs', so that an estimate does not meet the data's own shocks.
const seed = 2

func main() {
	truth := []string{"response=0.1", "limit=1.8"}
	err := errors.Join(
		write("examples/simulated.csv", "argentina", nil, 1993, "output", "consumption", "trade_balance", "spread", "debt"),
		write("examples/fiscal-limit.csv", "examples/external/spec.toml", truth, 1751, "output", "debt", "spread"),
	)
	if err != nil {
		log.Fatal(err)
	}
}

// write saves the first sample that a spec's rule keeps.
func write(path, specName string, overrides []string, firstYear int, names ...string) error {
	s, err := spec.Load(specName, overrides)
	if err != nil {
		return err
	}
	sample, err := firstSample(s)
	if err != nil {
		return err
	}
	var text strings.Builder
	source := strings.Join(append([]string{specName}, overrides...), " ")
	fmt.Fprintf(&text, "# SIMULATED by sovsmm from %s. These are no country's data.\ndate,%s\n", source, strings.Join(names, ","))
	all := sampling.Names(s.Model.Describe().Series)
	for t := range sample.Len() {
		fmt.Fprint(&text, calendar.Period{Frequency: calendar.Quarterly, Index: 4*firstYear + t})
		for _, name := range names {
			value := sample[slices.Index(all, name)][t]
			if s.Data.Series[name].Log {
				value = 1000 * math.Exp(value/100)
			}
			fmt.Fprintf(&text, ",%.4f", value)
		}
		text.WriteByte('\n')
	}
	return os.WriteFile(path, []byte(text.String()), 0o644)
}

func firstSample(s *spec.Spec) (first moments.Columns, err error) {
	ctx := context.Background()
	problem, err := s.Problem(nil, nil)
	if err != nil {
		return nil, err
	}
	evaluator := evaluation.NewEvaluator(model.Host{Programs: []string{"python3 examples/external/fiscal_limit.py"}})
	defer func() { err = errors.Join(err, evaluator.Close()) }()
	solution, err := evaluator.Solve(ctx, problem, s.Values())
	if err != nil {
		return nil, err
	}
	sampler, err := sampling.New(s.Simulation, s.Model.Describe(), nil)
	if err != nil {
		return nil, err
	}
	err = sampler.Samples(ctx, solution, seed, func(sample moments.Columns) bool {
		first = sample
		return false
	})
	return first, err
}
