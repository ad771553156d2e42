package cli

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/sovsmm/sovsmm/bootstrap"
	"github.com/sovsmm/sovsmm/data/calendar"
	"github.com/sovsmm/sovsmm/estimation"
	"github.com/sovsmm/sovsmm/internal/analysis/diagnose"
	"github.com/sovsmm/sovsmm/internal/numeric/matrix"
	"github.com/sovsmm/sovsmm/model"
	"github.com/sovsmm/sovsmm/moments"
	"github.com/sovsmm/sovsmm/spec"
)

func init() { commands = append(commands, (*app).bootstrapCommand) }

// bootstrapped is the JSON of bootstrap.
type bootstrapped struct {
	Moments   map[string]float64 `json:"moments"`
	StdErrors map[string]float64 `json:"std_errors"`
	// Order names the rows and columns of Covariance and Weights.
	Order      []string    `json:"order"`
	Covariance [][]float64 `json:"covariance"`
	// SpecCovariance is a spec's weighting.covariance: that of its targets, with zeros for those omitted.
	SpecCovariance [][]float64        `json:"spec_covariance"`
	Weighting      estimation.Method  `json:"weighting"`
	Weights        [][]float64        `json:"weights,omitempty"`
	Omitted        []string           `json:"omitted"`
	Method         bootstrap.Method   `json:"method"`
	BlockLength    float64            `json:"block_length"`
	Automatic      map[string]float64 `json:"automatic_block_lengths,omitempty"`
	Draws          int                `json:"draws"`
	From           calendar.Period    `json:"from"`
	To             calendar.Period    `json:"to"`
	Periods        int                `json:"periods"`
	Warnings       []string           `json:"warnings"`
	// Diagnostics are the Warnings with their codes.
	Diagnostics []model.Warning `json:"diagnostics"`
}

func (a *app) bootstrapCommand() *cobra.Command {
	command := &cobra.Command{
		Use:     "bootstrap SPEC",
		GroupID: groupEstimate,
		Short:   "Compute the data's moments, their covariance and the weighting matrix",
		Example: "  sovsmm bootstrap argentina --data examples/simulated.csv --set bootstrap.block_length=4",
	}
	flags := a.addSpecFlags(command).withData(command)
	extra := command.Flags().StringArray("moment", nil, "bootstrap this `EXPR` after the targets (repeatable)")
	command.RunE = func(_ *cobra.Command, args []string) error {
		s, err := flags.load(args[0])
		if err != nil {
			return err
		}
		result, err := bootstrapSpec(s, *extra)
		if err != nil {
			return badInput(s.Locate(err))
		}
		a.diagnose(result.Diagnostics...)
		if a.json {
			return a.printJSON(result)
		}
		a.printBootstrap(result)
		a.printCovariance(s.TargetNames(), result.SpecCovariance)
		return nil
	}
	return command
}

func bootstrapSpec(s *spec.Spec, extra []string) (*bootstrapped, error) {
	names := s.TargetNames()
	for _, text := range extra {
		if name := moments.Name(text); !slices.Contains(names, name) {
			names = append(names, name)
		}
	}
	series, err := bootstrap.Needs(names)
	if err != nil {
		return nil, err
	}
	sample, err := s.LoadData(series...)
	if err != nil {
		return nil, err
	}
	r, err := bootstrap.Run(s.Bootstrap, sample.Columns(), names)
	if err != nil {
		return nil, err
	}
	constants := diagnose.ConstantMoments(s, names[len(s.Targets):])
	out := &bootstrapped{
		Moments: map[string]float64{}, StdErrors: map[string]float64{}, Order: r.Moments, Covariance: matrix.Rows(r.Covariance),
		Weighting: s.Weighting.Method, Omitted: append([]string{}, r.Omitted...),
		Method: s.Bootstrap.Method, BlockLength: r.BlockLength, Automatic: r.Automatic, Draws: r.Draws.RawMatrix().Rows,
		From: sample.Dates[0], To: sample.Dates[len(sample.Dates)-1], Periods: len(sample.Dates),
		Warnings: []string{}, Diagnostics: []model.Warning{},
	}
	for _, w := range slices.Concat(diagnose.Targets(s, sample), constants, diagnose.Notes(diagnose.DataNote, r.Warnings...), diagnose.Settings(s, extra...)) {
		out.Warnings, out.Diagnostics = append(out.Warnings, w.Message), append(out.Diagnostics, w)
	}
	for i, name := range r.Moments {
		out.Moments[name], out.StdErrors[name] = r.Values[i], r.StdErrors[i]
	}
	out.SpecCovariance = make([][]float64, len(s.Targets))
	for i := range out.SpecCovariance {
		row := make([]float64, len(s.Targets))
		out.SpecCovariance[i] = row
		for j := range row {
			if at, other := slices.Index(r.Moments, names[i]), slices.Index(r.Moments, names[j]); min(at, other) >= 0 {
				row[j] = r.Covariance.At(at, other)
			}
		}
	}
	if s.Weighting.Method == estimation.Matrix {
		return out, nil // the spec gives it, for all its targets
	}
	weights, err := estimation.NewWeights(s.Weighting, estimation.Targets{
		Names: r.Moments, Values: r.Values, Covariance: estimation.Shrink(r.Covariance, s.Weighting.Shrinkage),
	})
	if err != nil {
		return nil, err
	}
	out.Weights = matrix.Rows(weights.Matrix())
	return out, nil
}

func (a *app) printBootstrap(b *bootstrapped) {
	rows := [][]string{{"moment", "data", "std. error"}}
	for _, name := range b.Order {
		rows = append(rows, []string{name, figure(new(b.Moments[name])), figure(new(b.StdErrors[name]))})
	}
	printColumns(a.stdout, "lr", rows)
	chosen := ""
	if b.Automatic != nil {
		chosen = ", chosen from the data"
	}
	fmt.Fprintf(a.stdout, "\n%d periods, %s to %s. %d %s resamples with block length %.4g%s.\n",
		b.Periods, b.From, b.To, b.Draws, b.Method, b.BlockLength, chosen)
	if len(b.Omitted) > 0 {
		fmt.Fprintf(a.stdout, "Left out, since no series gives them: %s.\n", strings.Join(b.Omitted, ", "))
	}
	if b.Weights != nil {
		fmt.Fprintf(a.stdout, "\nWeighting matrix (%s):\n", b.Weighting)
		rows = nil
		for i, name := range b.Order {
			rows = append(rows, []string{name})
			for _, w := range b.Weights[i] {
				rows[i] = append(rows[i], figure(&w))
			}
		}
		printColumns(a.stdout, "lr", rows)
	}
}

func (a *app) printCovariance(targets []string, covariance [][]float64) {
	if len(targets) == 0 {
		return
	}
	var quoted []string
	for _, name := range targets {
		quoted = append(quoted, strconv.Quote(name))
	}
	fmt.Fprintf(a.stdout, "\nTo keep the targets' covariance in a spec:\n\n[weighting]\nmoments = [%s]\ncovariance = [\n", strings.Join(quoted, ", "))
	for i, name := range targets {
		var entries []string
		for _, v := range covariance[i] {
			entries = append(entries, strconv.FormatFloat(v, 'g', -1, 64))
		}
		fmt.Fprintf(a.stdout, "  [%s],  # %s\n", strings.Join(entries, ", "), name)
	}
	fmt.Fprintln(a.stdout, "]")
}
