package cli

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/sovsmm/sovsmm/internal/report"
	"github.com/sovsmm/sovsmm/model"
	"github.com/sovsmm/sovsmm/spec"
)

func init() { commands = append(commands, (*app).presetsCommand) }

type presetEntry struct {
	Name  string `json:"name"`
	Model string `json:"model"`
	Title string `json:"title"`
}

func (a *app) presetsCommand() *cobra.Command {
	return &cobra.Command{
		Use:       "presets [SPEC]",
		GroupID:   groupStart,
		Short:     "List the built-in specs, or show a spec's parameters and series",
		Example:   "  sovsmm presets\n  sovsmm presets argentina",
		Args:      cobra.MaximumNArgs(1),
		ValidArgs: spec.Presets(),
		RunE: func(_ *cobra.Command, args []string) error {
			if len(args) == 1 {
				return a.describe(args[0])
			}
			return a.listPresets()
		},
	}
}

func (a *app) listPresets() error {
	var list struct {
		Presets []presetEntry `json:"presets"`
	}
	var rows [][]string
	for _, name := range spec.Presets() {
		s, err := spec.Load(name, nil)
		if err != nil {
			return err
		}
		list.Presets, rows = append(list.Presets, presetEntry{name, s.Family, s.Title}), append(rows, []string{name, s.Title})
	}
	if a.json {
		return a.printJSON(list)
	}
	printColumns(a.stdout, "l", rows)
	return nil
}

type describedParameter struct {
	Name    string  `json:"name"`
	Meaning string  `json:"meaning"`
	Range   string  `json:"range"`
	Value   float64 `json:"value"`
}

type describedQuantity struct {
	Name    string `json:"name"`
	Meaning string `json:"meaning"`
	Unit    string `json:"unit"`
}

func (a *app) describe(nameOrPath string) error {
	s, _, err := report.LoadSpec(nameOrPath, nil, 0)
	if err != nil {
		return err
	}
	described := s.Model.Describe()
	result := struct {
		presetEntry
		Parameters []describedParameter `json:"parameters"`
		Series     []describedQuantity  `json:"series"`
		Statistics []describedQuantity  `json:"statistics"`
	}{presetEntry: presetEntry{nameOrPath, s.Family, s.Title}}
	parameters := [][]string{{"parameter", "value", "range", "meaning"}}
	for i, value := range s.Values() {
		p := described.Parameters[i]
		result.Parameters = append(result.Parameters, describedParameter{p.Name, p.Meaning, p.Range.String(), value})
		parameters = append(parameters, []string{p.Name, fmt.Sprintf("%.6g", value), p.Range.String(), p.Meaning})
	}
	var series, statistics [][]string
	result.Series, series = describeQuantities("series", described.Series)
	result.Statistics, statistics = describeQuantities("statistic", described.Statistics)
	if a.json {
		return a.printJSON(result)
	}
	fmt.Fprintf(a.stdout, "%s (model %s)\n", s.Title, s.Family)
	for _, rows := range [][][]string{parameters, series, statistics} {
		if len(rows) > 1 {
			fmt.Fprintln(a.stdout)
			printColumns(a.stdout, "l", rows)
		}
	}
	return nil
}

func describeQuantities(heading string, quantities []model.Quantity) ([]describedQuantity, [][]string) {
	entries, rows := []describedQuantity{}, [][]string{{heading, "unit", "meaning"}}
	for _, q := range quantities {
		entries, rows = append(entries, describedQuantity(q)), append(rows, []string{q.Name, q.Unit, q.Meaning})
	}
	return entries, rows
}
