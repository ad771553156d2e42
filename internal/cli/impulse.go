package cli

import (
	"context"
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/sovsmm/sovsmm/internal/analysis/impulse"
	"github.com/sovsmm/sovsmm/model"
	"github.com/sovsmm/sovsmm/moments/sampling"
	"github.com/sovsmm/sovsmm/spec"
)

func init() { commands = append(commands, (*app).impulseCommand) }

type impulseOptions struct {
	impulse.Experiment
	shocks     []float64
	percentile float64
	givenDebt  bool
	dir        string
}

func (a *app) impulseCommand() *cobra.Command {
	command := &cobra.Command{
		Use:     "impulse SPEC",
		GroupID: groupExplore,
		Short:   "Follow a model through a shock to income",
		Example: "  sovsmm impulse partial-default --shock -2,-3,-4\n" +
			"  sovsmm impulse partial-default --duration 2 --percentile 75 --out responses",
	}
	flags, host := a.addSpecFlags(command), addLocalFlags(command)
	var o impulseOptions
	command.Flags().Float64SliceVar(&o.shocks, "shock", nil, "follow shocks of these `SIZES`, in standard deviations of the innovation (default -2)")
	command.Flags().IntVar(&o.Duration, "duration", 1, "repeat the shock in each of the first `N` periods")
	command.Flags().IntVar(&o.Periods, "periods", 40, "follow `N` periods")
	command.Flags().Float64Var(&o.percentile, "percentile", 50, "start at this `PERCENTILE` of simulated debt")
	command.Flags().Float64Var(&o.Debt, "debt", 0, "start at this `DEBT`, in the model's units")
	command.Flags().Float64Var(&o.LogIncome, "log-income", 0, "add the first shock to log income `X`")
	command.Flags().StringVar(&o.dir, "out", "", "write every period to `DIR`/impulse.csv")
	command.MarkFlagsMutuallyExclusive("percentile", "debt")
	command.RunE = func(command *cobra.Command, args []string) error {
		if o.givenDebt = command.Flags().Changed("debt"); len(o.shocks) == 0 {
			o.shocks = []float64{-2}
		}
		if err := o.check(); err != nil {
			return badInput(err)
		}
		s, err := flags.load(args[0])
		if err != nil {
			return err
		}
		return a.withSolution(command.Context(), *host, s, func(solution model.Solution) error {
			responses, err := o.respond(command.Context(), s, solution)
			if err != nil {
				return err
			}
			return a.reportImpulses(o, sampling.Names(s.Model.Describe().Series), responses)
		})
	}
	return command
}

func (o *impulseOptions) check() error {
	const longest, largest = 10_000, 20
	switch {
	case o.Periods < 1 || o.Periods > longest:
		return fmt.Errorf("--periods must be between 1 and %d, not %d", longest, o.Periods)
	case o.Duration < 1 || o.Duration > o.Periods:
		return fmt.Errorf("--duration must be between 1 and the %d periods that are followed, not %d", o.Periods, o.Duration)
	case !(o.percentile >= 0 && o.percentile <= 100):
		return fmt.Errorf("--percentile must be between 0 and 100, not %v", o.percentile)
	case !(math.Abs(o.LogIncome) <= 1):
		return fmt.Errorf("--log-income must be between -1 and 1, not %v", o.LogIncome)
	}
	for _, shock := range o.shocks {
		if !(math.Abs(shock) <= largest) {
			return fmt.Errorf("--shock must be between -%d and %d standard deviations, not %v", largest, largest, shock)
		}
	}
	return nil
}

// respond returns the path without a shock, and then one for each shock.
func (o *impulseOptions) respond(ctx context.Context, s *spec.Spec, solution model.Solution) ([]impulse.Response, error) {
	economy, err := impulse.New(s.Model.Describe(), s.Values(), solution)
	if err != nil {
		return nil, badInput(fmt.Errorf("the model %s has no impulse responses: %w", s.Family, err))
	}
	if !o.givenDebt {
		if o.Debt, err = economy.DebtAt(ctx, o.percentile, s.Simulation); err != nil {
			return nil, fmt.Errorf("%w; --debt gives the start directly", err)
		}
	}
	var responses []impulse.Response
	for _, shock := range slices.Concat([]float64{0}, o.shocks) {
		response, err := economy.Respond(o.Experiment, shock)
		if err != nil {
			return nil, badInput(err)
		}
		responses = append(responses, response)
	}
	return responses, nil
}

// impulses is the JSON of impulse.
type impulses struct {
	Debt      float64       `json:"debt"`
	Duration  int           `json:"duration"`
	Baseline  impulsePath   `json:"baseline"`
	Responses []impulsePath `json:"responses"`
}

// An impulsePath has null where a series does not exist.
type impulsePath struct {
	Shock     float64               `json:"shock"`
	LogIncome []float64             `json:"log_income"`
	Standing  []string              `json:"standing"`
	Series    map[string][]*float64 `json:"series"`
}

func newImpulsePath(names []string, r impulse.Response) impulsePath {
	path := impulsePath{Shock: r.Shock, LogIncome: r.LogIncome, Series: map[string][]*float64{}}
	for t, standing := range r.Standing {
		path.Standing = append(path.Standing,
			[...]string{model.Repaying: "repaying", model.Defaulting: "default", model.Excluded: "excluded"}[standing])
		for s, name := range names {
			value := &r.Series[s][t]
			if math.IsNaN(*value) || math.IsInf(*value, 0) {
				value = nil
			}
			path.Series[name] = append(path.Series[name], value)
		}
	}
	return path
}

func (a *app) reportImpulses(o impulseOptions, names []string, responses []impulse.Response) error {
	file := filepath.Join(o.dir, "impulse.csv")
	if o.dir != "" {
		if err := writeTableCSV(file, impulseTable(names, responses)); err != nil {
			return err
		}
	}
	result := impulses{Debt: o.Debt, Duration: o.Duration, Baseline: newImpulsePath(names, responses[0])}
	for _, r := range responses[1:] {
		result.Responses = append(result.Responses, newImpulsePath(names, r))
	}
	if a.json {
		return a.printJSON(result)
	}
	fmt.Fprintf(a.stdout, "From a debt of %.4g", o.Debt)
	if !o.givenDebt {
		fmt.Fprintf(a.stdout, ", percentile %v of the simulation", o.percentile)
	}
	fmt.Fprintln(a.stdout, ". The first column is period 1 without a shock.")
	for _, path := range result.Responses {
		fmt.Fprintf(a.stdout, "\nA shock of %v standard deviations", path.Shock)
		if o.Duration > 1 {
			fmt.Fprintf(a.stdout, " in each of %d periods", o.Duration)
		}
		fmt.Fprintln(a.stdout, ":")
		printColumns(a.stdout, "lr", impulseRows(names, result.Baseline, path))
	}
	if o.dir != "" {
		fmt.Fprintf(a.stdout, "\nWrote every period to %s.\n", file)
	}
	return nil
}

// impulseRows shows the first periods, a few later ones, and the last.
func impulseRows(names []string, baseline, path impulsePath) [][]string {
	last := len(path.Standing)
	periods := append(slices.DeleteFunc([]int{1, 2, 3, 4, 5, 10, 20}, func(t int) bool { return t >= last }), last)
	row := func(name string, cell func(p impulsePath, t int) string) []string {
		cells := []string{name, cell(baseline, 0)}
		for _, period := range periods {
			cells = append(cells, cell(path, period-1))
		}
		return cells
	}
	rows := [][]string{
		row("period", func(_ impulsePath, t int) string { return strconv.Itoa(t + 1) }),
		row("standing", func(p impulsePath, t int) string { return p.Standing[t] }),
	}
	rows[0][1] = "no shock"
	for _, name := range names {
		rows = append(rows, row(name, func(p impulsePath, t int) string {
			if value := p.Series[name][t]; value != nil {
				return strconv.FormatFloat(*value, 'f', 3, 64)
			}
			return "-"
		}))
	}
	return rows
}

func impulseTable(names []string, responses []impulse.Response) model.Table {
	table := model.Table{Columns: slices.Concat([]string{"shock", "period", "log_income", "standing"}, names)}
	for _, r := range responses {
		for t, standing := range r.Standing {
			row := []float64{r.Shock, float64(t + 1), r.LogIncome[t], float64(standing)}
			for _, series := range r.Series {
				row = append(row, series[t])
			}
			table.Rows = append(table.Rows, row)
		}
	}
	return table
}
