package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/sovsmm/sovsmm/internal/analysis/bands"
	"github.com/sovsmm/sovsmm/internal/analysis/impulse"
	"github.com/sovsmm/sovsmm/internal/analysis/predict"
	"github.com/sovsmm/sovsmm/internal/report"
	"github.com/sovsmm/sovsmm/model"
	"github.com/sovsmm/sovsmm/model/evaluation"
	"github.com/sovsmm/sovsmm/moments/sampling"
	"github.com/sovsmm/sovsmm/results"
	"github.com/sovsmm/sovsmm/spec"
)

func init() { commands = append(commands, (*app).impulseCommand) }

type impulseOptions struct {
	impulse.Experiment
	shocks     []float64
	percentile float64
	givenDebt  bool
	dir        string
	formats    *figureFormats
}

func (a *app) impulseCommand() *cobra.Command {
	command := &cobra.Command{
		Use:     "impulse SPEC",
		GroupID: groupExplore,
		Short:   "Follow a model through a shock to income",
		Example: "  sovsmm impulse partial-default --shock -2,-3,-4\n" +
			"  sovsmm impulse partial-default --duration 2 --percentile 75 --out responses",
	}
	flags, host := a.addSpecFlags(command).withBands(command, false), addLocalFlags(command)
	o := impulseOptions{formats: addFiguresFlag(command)}
	command.Flags().Float64SliceVar(&o.shocks, "shock", []float64{-2}, "follow shocks of these `SIZES`, in standard deviations of the innovation")
	command.Flags().Lookup("shock").DefValue = "-2"
	command.Flags().IntVar(&o.Duration, "duration", 1, "repeat the shock in each of the first `N` periods")
	command.Flags().IntVar(&o.Periods, "periods", 40, "follow `N` periods")
	command.Flags().Float64Var(&o.percentile, "percentile", 50, "start at this `PERCENTILE` of simulated debt")
	command.Flags().Float64Var(&o.Debt, "debt", 0, "start at this `DEBT`, in the model's units, and not at a percentile")
	command.Flags().Float64Var(&o.LogIncome, "log-income", 0, "add the first shock to log income `X` (default 0)")
	command.Flags().BoolVar(&o.Committed, "committed", false, "keep the option to default closed, in a model of limited commitment")
	command.Flags().StringVar(&o.dir, "out", "", "write every period to `DIR`/impulse.csv, and draw the responses")
	command.MarkFlagsMutuallyExclusive("percentile", "debt")
	command.RunE = func(command *cobra.Command, args []string) error {
		o.givenDebt = command.Flags().Changed("debt")
		if err := cmp.Or(badInput(o.check()), exportable(o.dir)); err != nil {
			return err
		}
		s, err := flags.load(args[0])
		if err != nil {
			return err
		}
		if o.Committed && !predict.CanCommit(s) {
			return badInput(errors.New("--committed needs a model whose parameter commitment is above zero"))
		}
		return a.withSolution(command.Context(), *host, s, func(solution model.Solution) error {
			responses, err := o.respond(command.Context(), s, s.Values(), solution)
			if err != nil {
				return err
			}
			others, summary, err := a.respondAtPoints(command.Context(), *host, s, o)
			if err == nil {
				if summary != nil {
					impulse.AddBands(responses, others, s.Uncertainty)
				}
				a.diagnose(impulse.WarnOfDefaults(responses, others, predict.CanCommit(s) && !o.Committed)...)
				err = a.reportImpulses(o, s, responses, summary)
			}
			if err != nil || o.dir == "" || len(*o.formats) == 0 {
				return err
			}
			return a.exportAside(report.Impulses(s, o.Experiment, responses), o.dir, *o.formats)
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
func (o *impulseOptions) respond(ctx context.Context, s *spec.Spec, values []float64, solution model.Solution) ([]impulse.Response, error) {
	economy, err := impulse.New(s.Model.Describe(), values, solution)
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

// respondAtPoints repeats the experiment at each point of the spec's uncertainty, from that economy's own
// percentile of debt. It returns nil if there are no points.
func (a *app) respondAtPoints(ctx context.Context, host model.Host, s *spec.Spec, o impulseOptions) ([][]impulse.Response, *results.Bands, error) {
	problem, err := s.Problem(nil, nil)
	if err != nil || s.Uncertainty.Len() == 0 {
		return nil, nil, err
	}
	a.log.Info("solving for the bands", "points", s.Uncertainty.Len())
	evaluator := evaluation.NewEvaluator(host)
	var others [][]impulse.Response
	var failures []error
	for _, values := range bands.Values(s) {
		var other []impulse.Response
		solution, err := evaluator.Solve(ctx, problem, values)
		if err == nil {
			other, err = o.respond(ctx, s, values, solution)
		}
		if ctx.Err() != nil {
			break
		}
		if err != nil {
			failures = append(failures, err)
		} else {
			others = append(others, other)
		}
	}
	summary, warnings := bands.Summary(s.Uncertainty, s.Uncertainty.Len(), failures)
	a.diagnose(warnings...)
	return others, summary, errors.Join(ctx.Err(), evaluator.Close())
}

// impulses is the JSON of impulse.
type impulses struct {
	Debt      float64        `json:"debt"`
	Duration  int            `json:"duration"`
	Baseline  impulsePath    `json:"baseline"`
	Responses []impulsePath  `json:"responses"`
	Bands     *results.Bands `json:"bands,omitempty"`
}

// An impulsePath has null where a series does not exist.
type impulsePath struct {
	Shock     float64               `json:"shock"`
	LogIncome []float64             `json:"log_income"`
	Standing  []string              `json:"standing"`
	Series    map[string][]*float64 `json:"series"`
	// Intervals has the bands of each series less the baseline's.
	Intervals map[string][]*bands.Band `json:"intervals,omitempty"`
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
	if r.Bands != nil {
		path.Intervals = map[string][]*bands.Band{}
		for s, name := range names {
			path.Intervals[name] = r.Bands[s]
		}
	}
	return path
}

func (a *app) reportImpulses(o impulseOptions, s *spec.Spec, responses []impulse.Response, summary *results.Bands) error {
	names, file := sampling.Names(s.Model.Describe().Series), filepath.Join(o.dir, "impulse.csv")
	if o.dir != "" {
		if err := writeTableCSV(file, impulseTable(names, responses)); err != nil {
			return err
		}
	}
	result := impulses{Debt: o.Debt, Duration: o.Duration, Baseline: newImpulsePath(names, responses[0]), Bands: summary}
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
		if path.Intervals != nil {
			fmt.Fprintln(a.stdout, "\nBands of the difference from the path without a shock:")
			printColumns(a.stdout, "lr", impulseBandRows(names, path))
		}
	}
	if summary != nil {
		fmt.Fprintln(a.stdout, "\n"+report.Paragraph(bands.Sentence(s.Uncertainty)))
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

func impulseBandRows(names []string, path impulsePath) [][]string {
	last := len(path.Standing)
	periods := append(slices.DeleteFunc([]int{1, 5}, func(t int) bool { return t >= last }), last)
	rows := [][]string{{"period"}}
	for _, period := range periods {
		rows[0] = append(rows[0], strconv.Itoa(period))
	}
	for _, name := range names {
		row := []string{name}
		for _, period := range periods {
			if row = append(row, "-"); path.Intervals[name][period-1] != nil {
				band := path.Intervals[name][period-1]
				row[len(row)-1] = fmt.Sprintf("%.3f to %.3f", band[0], band[1])
			}
		}
		rows = append(rows, row)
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
