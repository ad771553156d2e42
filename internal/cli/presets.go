package cli

import (
	"errors"
	"fmt"
	"io/fs"
	"os"

	"github.com/spf13/cobra"

	"github.com/sovsmm/sovsmm/internal/input/suggest"
	"github.com/sovsmm/sovsmm/internal/report"
	"github.com/sovsmm/sovsmm/model"
	"github.com/sovsmm/sovsmm/spec"
)

func init() { commands = append(commands, (*app).presetsCommand, (*app).initCommand) }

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
	s, err := report.LoadSpec(nameOrPath, nil, 0)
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

func (a *app) initCommand() *cobra.Command {
	return &cobra.Command{
		Use:       "init [PRESET [FILE]]",
		GroupID:   groupStart,
		Short:     "Copy a preset to a file that you can edit",
		Long:      "Copy a preset, by default argentina, to FILE, by default PRESET.toml. FILE - is standard output.",
		Example:   "  sovsmm init argentina mine.toml",
		Args:      cobra.MaximumNArgs(2),
		ValidArgs: spec.Presets(),
		RunE: func(_ *cobra.Command, args []string) error {
			if len(args) == 0 {
				args = []string{"argentina"}
			}
			if len(args) == 1 {
				args = append(args, args[0]+".toml")
			}
			return a.copyPreset(args[0], args[1])
		},
	}
}

func (a *app) copyPreset(name, path string) error {
	text, ok := spec.Preset(name)
	if !ok {
		return badInput(errors.New(suggest.Unknown("preset", name, spec.Presets())))
	}
	if path == "-" {
		_, err := a.stdout.Write(text)
		return err
	}
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o644)
	if errors.Is(err, fs.ErrExist) {
		return badInput(fmt.Errorf("%s exists, and is left as it is: give another file name", path))
	} else if err != nil {
		return err
	}
	_, err = file.Write(text)
	if err := errors.Join(err, file.Close()); err != nil {
		return err
	}
	if a.json {
		return a.printJSON(struct {
			File string `json:"file"`
		}{path})
	}
	fmt.Fprintf(a.stdout, "Wrote %s. Edit it, then run: sovsmm estimate %[1]s\n", path)
	return nil
}
