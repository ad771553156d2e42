package cli

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/sovsmm/sovsmm/internal/analysis/country"
	"github.com/sovsmm/sovsmm/internal/input/suggest"
	"github.com/sovsmm/sovsmm/spec"
)

func init() { commands = append(commands, (*app).initCommand) }

// initJSON is the JSON of init.
type initJSON struct {
	File    string           `json:"file"`
	Choices []country.Choice `json:"choices,omitempty"`
}

func (a *app) initCommand() *cobra.Command {
	command := &cobra.Command{
		Use:     "init [PRESET [FILE]]",
		GroupID: groupStart,
		Short:   "Write a spec for your country's data, or copy a preset to edit",
		Long: "Write a spec to FILE, by default PRESET.toml. FILE - is standard output.\n\n" +
			"With --data, the preset, by default argentina-converged, is adapted to those files: their series, frequency and dates.\n" +
			"Without it, the preset, by default argentina, is copied as it is.",
		Example: "  sovsmm init argentina-converged greece.toml --data gdp.csv --data debt.csv --country Greece\n" +
			"  sovsmm init argentina mine.toml",
		Args:      cobra.MaximumNArgs(2),
		ValidArgs: spec.Presets(),
	}
	var request country.Request
	var series []string
	set := command.Flags()
	set.StringArrayVar(&request.Files, "data", nil, "adapt the preset to the series in this `FILE` (repeatable)")
	set.StringVar(&request.Country, "country", "", "take the series of the country with this `NAME` or code")
	set.StringArrayVar(&series, "series", nil, "say which header, label or file has a series, with `SERIES=NAME` (repeatable)")
	set.StringArrayVar(&request.Overrides, "set", nil, "write `KEY=VALUE` in place of what init would choose (repeatable)")
	command.RunE = func(_ *cobra.Command, args []string) error {
		adapts := len(request.Files) > 0
		if len(args) == 0 {
			args = []string{map[bool]string{false: "argentina", true: "argentina-converged"}[adapts]}
		}
		if len(args) == 1 {
			args = append(args, args[0]+".toml")
		}
		if adapts {
			request.Preset = args[0]
			return a.adaptPreset(request, series, args[1])
		}
		if flag := slices.IndexFunc([]string{"country", "series", "set"}, set.Changed); flag >= 0 {
			return badInput(errors.New("--country, --series and --set go with --data: without it the preset is copied as it is"))
		}
		return a.copyPreset(args[0], args[1])
	}
	return command
}

func (a *app) copyPreset(name, path string) error {
	text, ok := spec.Preset(name)
	if !ok {
		return badInput(errors.New(suggest.Unknown("preset", name, spec.Presets())))
	}
	if err := a.writeSpec(path, text); err != nil || path == "-" {
		return err
	}
	return a.print(initJSON{File: path}, fmt.Sprintf("Wrote %s. Edit it, then run: sovsmm estimate %[1]s\n", path))
}

func (a *app) adaptPreset(request country.Request, series []string, path string) error {
	request.Dir, request.Series = filepath.Dir(path), map[string]string{}
	for _, text := range series {
		name, header, _ := strings.Cut(text, "=")
		if header == "" {
			return badInput(fmt.Errorf("--series takes SERIES=NAME, as in output=GDPC1, not %q", text))
		}
		request.Series[strings.TrimSpace(name)] = strings.TrimSpace(header)
	}
	result, err := country.Adapt(request)
	if err != nil {
		return badInput(err)
	}
	a.warn(result.Warnings)
	if err := a.writeSpec(path, result.Text); err != nil || path == "-" {
		return err
	}
	var text strings.Builder
	printChoices(&text, "Chosen from the data:", result.Choices, false)
	printChoices(&text, "Still the preset's, and marked PRESET in the file. Check each, or give yours with --set:", result.Choices, true)
	fmt.Fprintf(&text, "Wrote %s. Next: sovsmm estimate %[1]s\n", path)
	return a.print(initJSON{path, result.Choices}, text.String())
}

func printChoices(w io.Writer, heading string, choices []country.Choice, fromPreset bool) {
	var rows [][]string
	for _, c := range choices {
		if c.FromPreset == fromPreset {
			key := strings.TrimSuffix(strings.TrimPrefix(c.Key, "parameters."), ".moment")
			rows = append(rows, []string{"  " + key, strings.TrimSuffix(c.Value+" ("+c.Reason+")", " ()")})
		}
	}
	if len(rows) > 0 {
		fmt.Fprintln(w, heading)
		printColumns(w, "l", rows)
		fmt.Fprintln(w)
	}
}

func (a *app) writeSpec(path string, text []byte) error {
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
	return errors.Join(err, file.Close())
}
