package cli

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/sovsmm/sovsmm/bootstrap"
	"github.com/sovsmm/sovsmm/data"
	"github.com/sovsmm/sovsmm/internal/analysis/diagnose"
	"github.com/sovsmm/sovsmm/internal/input/textfile"
	"github.com/sovsmm/sovsmm/internal/numeric/portable"
	"github.com/sovsmm/sovsmm/spec"
)

func init() { commands = append(commands, (*app).dataCommand) }

// dataOptions are the flags of data.
type dataOptions struct {
	source      data.Source
	where       []string
	series      string
	values, all bool
}

var fileFlags = []string{"sheet", "where", "date-columns", "date-order", "date-format", "decimal", "encoding", "missing"}

func (a *app) dataCommand() *cobra.Command {
	command := &cobra.Command{
		Use:     "data FILE-or-SPEC",
		GroupID: groupStart,
		Short:   "Show what is understood of a data file, or of a spec's series",
		Example: "  sovsmm data examples/simulated.csv\n" +
			"  sovsmm data gdp.csv --where 'Country Code=ARG' --values\n" +
			"  sovsmm data argentina --data examples/simulated.csv",
	}
	flags := a.addSpecFlags(command).withData(command)
	command.Args = cobra.ExactArgs(1)
	var o dataOptions
	set := command.Flags()
	set.StringVar(&o.series, "series", "", "show only the series with this `NAME`")
	set.BoolVar(&o.values, "values", false, "print the values too")
	set.BoolVar(&o.all, "all", false, "list every series of a large file")
	set.StringVar(&o.source.Sheet, "sheet", "", "read only the sheet with this `NAME`")
	set.StringArrayVar(&o.where, "where", nil, "read only the rows with `COLUMN=VALUE` (repeatable)")
	set.StringSliceVar(&o.source.DateColumns, "date-columns", nil, "take dates from these `COLUMNS`, as in year,quarter")
	set.StringVar(&o.source.DateOrder, "date-order", "", "read 01/04/1993 in this `ORDER`: dmy, mdy or ymd")
	set.StringVar(&o.source.DateFormat, "date-format", "", "read dates that are numbers in this `FORMAT`, such as year-quarter, excel or stata-days")
	set.StringVar(&o.source.Decimal, "decimal", "", "take this `MARK` for the decimal one")
	set.StringVar(&o.source.Encoding, "encoding", "", "read text that is not Unicode in this `ENCODING`")
	set.StringArrayVar(&o.source.Missing, "missing", nil, "take this `TEXT` for a missing value too (repeatable)")
	command.RunE = func(_ *cobra.Command, args []string) error {
		if !isSpec(args[0]) {
			if set.Changed("set") || set.Changed("data") {
				return badInput(fmt.Errorf("--set and --data go with a spec, and %s is not one", args[0]))
			}
			o.source.File = args[0]
			return a.showFile(o)
		}
		if at := slices.IndexFunc(fileFlags, set.Changed); at >= 0 {
			return badInput(fmt.Errorf("--%s goes with a data file: with a spec, use --set data.%s=VALUE",
				fileFlags[at], strings.ReplaceAll(fileFlags[at], "-", "_")))
		}
		s, err := flags.load(args[0])
		if err != nil {
			return err
		}
		return a.showSample(s, o)
	}
	return command
}

var specLine = regexp.MustCompile(`(?m)^\s*(version|model)\s*=`)

// isSpec goes by content, as the reading of data does.
func isSpec(nameOrPath string) bool {
	if _, ok := spec.Preset(nameOrPath); ok {
		return true
	}
	// A pipe is left unread, and a failure is reported when the file is read in full.
	if info, err := os.Stat(nameOrPath); err != nil || !info.Mode().IsRegular() {
		return false
	}
	file, err := os.Open(nameOrPath)
	if err != nil {
		return false
	}
	defer file.Close()                                   //nolint:errcheck // only read
	head, _ := io.ReadAll(io.LimitReader(file, 256<<10)) // no spec is longer
	text, _, _ := textfile.Decode(head, "")
	return specLine.MatchString(text)
}

func (a *app) showFile(o dataOptions) error {
	o.source.Where = map[string]string{}
	for _, condition := range o.where {
		column, value, ok := strings.Cut(condition, "=")
		if !ok {
			return badInput(fmt.Errorf("--where takes COLUMN=VALUE, not %q", condition))
		}
		o.source.Where[strings.TrimSpace(column)] = strings.TrimSpace(value)
	}
	contents, err := data.Inspect(o.source, o.series)
	if err != nil {
		return badInput(err)
	}
	a.warn(contents.Warnings)
	if a.json {
		err = a.printJSON(struct {
			*data.Contents
			diagnostics
		}{contents, diagnostics{a.diagnosed()}})
	} else {
		fmt.Fprintf(a.stdout, "%s: %s\n", o.source.File, contents.Format)
		for _, table := range contents.Tables {
			a.printFound(table, o)
		}
	}
	if len(contents.Problems) > 0 {
		return badInput(errors.New(strings.Join(contents.Problems, "\n")))
	}
	return err
}

func exactly(x float64) string {
	if text := strconv.FormatFloat(x, 'f', -1, 64); len(text) < 24 {
		return text
	}
	return strconv.FormatFloat(x, 'g', -1, 64)
}

func (a *app) printFound(table data.Table, o dataOptions) {
	const mostSeries, mostGaps = 30, 3
	fmt.Fprintln(a.stdout)
	if table.Sheet != "" {
		fmt.Fprintf(a.stdout, "Sheet %q: ", table.Sheet)
	}
	fmt.Fprintf(a.stdout, "%d series; %s\n\n", len(table.Series), table.Layout)
	shown := table.Series
	if !o.all {
		shown = shown[:min(len(shown), mostSeries)]
	}
	rows := [][]string{{"series", "frequency", "from", "to", "values", "first", "last", "gaps"}}
	for _, f := range shown {
		var gaps []string
		for _, gap := range f.Gaps[:min(len(f.Gaps), mostGaps)] {
			gaps = append(gaps, gap.String())
		}
		if len(f.Gaps) > mostGaps {
			gaps = append(gaps, fmt.Sprintf("and %d more", len(f.Gaps)-mostGaps))
		}
		last := len(f.Dates) - 1
		rows = append(rows, []string{
			f.Name(), f.Frequency.String(), f.Dates[0].String(), f.Dates[last].String(), strconv.Itoa(last + 1),
			exactly(f.Values[0]), exactly(f.Values[last]), cmp.Or(strings.Join(gaps, ", "), "none"),
		})
	}
	printColumns(a.stdout, "llllrrrl", rows)
	if more := len(table.Series) - len(shown); more > 0 {
		fmt.Fprintf(a.stdout, "and %d more: choose with --where COLUMN=VALUE or --series NAME, or pass --all\n", more)
	}
	for i := 0; o.values && i < len(shown); i++ {
		rows = [][]string{{"date", shown[i].Name()}}
		for t, date := range shown[i].Dates {
			rows = append(rows, []string{date.String(), exactly(shown[i].Values[t])})
		}
		fmt.Fprintln(a.stdout)
		printColumns(a.stdout, "lr", rows)
	}
}

// showSample loads what the targets need or, for a spec with none, every series that it describes.
func (a *app) showSample(s *spec.Spec, o dataOptions) error {
	names, err := bootstrap.Needs(s.TargetNames())
	if err != nil {
		return badInput(err)
	}
	if o.series != "" {
		names = []string{o.series}
	} else if len(names) == 0 {
		names = s.Data.Names()
	}
	sample, err := s.LoadData(names...)
	if err != nil {
		return err
	}
	a.diagnose(diagnose.Data(s, sample)...)
	if a.json {
		return a.printJSON(struct {
			*data.Sample
			diagnostics
		}{sample, diagnostics{a.diagnosed()}})
	}
	first, last := sample.Dates[0], sample.Dates[len(sample.Dates)-1]
	fmt.Fprintf(a.stdout, "%d %s periods, %s to %s, with no gaps\n\n", len(sample.Dates), first.Frequency, first, last)
	rows := [][]string{{"series", "mean", "sd", "min", "max"}}
	for _, series := range sample.Series {
		mean, sd := portable.MeanStdDev(series.Values)
		if math.Abs(mean) < 1e-9*sd {
			mean = 0 // a filter's rounding error
		}
		rows = append(rows, []string{
			series.Name, figure(&mean), figure(&sd), figure(new(slices.Min(series.Values))), figure(new(slices.Max(series.Values))),
		})
	}
	printColumns(a.stdout, "lr", rows)
	for _, series := range sample.Series {
		fmt.Fprintf(a.stdout, "\n%s\n  %s\n", series.Name, strings.Join(series.Steps, "\n  "))
	}
	if o.values {
		rows = [][]string{slices.Concat([]string{"date"}, names)}
		for t, date := range sample.Dates {
			rows = append(rows, []string{date.String()})
			for _, series := range sample.Series {
				rows[t+1] = append(rows[t+1], figure(&series.Values[t]))
			}
		}
		fmt.Fprintln(a.stdout)
		printColumns(a.stdout, "lr", rows)
	}
	return nil
}
