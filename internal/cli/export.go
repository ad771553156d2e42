package cli

import (
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/sovsmm/sovsmm/internal/cluster/rundir"
	"github.com/sovsmm/sovsmm/internal/report"
	"github.com/sovsmm/sovsmm/internal/report/chart"
	"github.com/sovsmm/sovsmm/internal/screen"
)

// figureFormats is the value of --figures.
type figureFormats []chart.Format

const noFigures = "none"

func addFiguresFlag(command *cobra.Command) *figureFormats {
	formats := figureFormats(chart.Formats())
	command.Flags().Var(&formats, "figures", "draw figures in these `FORMATS`, or "+noFigures)
	_ = command.RegisterFlagCompletionFunc("figures", // fails only for a flag that does not exist
		cobra.FixedCompletions(append(strings.Split(formats.String(), ","), noFigures), cobra.ShellCompDirectiveNoFileComp))
	return &formats
}

func (f *figureFormats) Type() string { return "formats" }

func (f *figureFormats) String() string {
	var names []string
	for _, format := range *f {
		names = append(names, string(format))
	}
	if len(names) == 0 {
		return noFigures
	}
	return strings.Join(names, ",")
}

func (f *figureFormats) Set(text string) error {
	if *f = nil; text == noFigures {
		return nil
	}
	for name := range strings.SplitSeq(text, ",") {
		format := chart.Format(strings.ToLower(strings.TrimSpace(name)))
		if !slices.Contains(chart.Formats(), format) {
			return fmt.Errorf("give some of pdf, svg and png, with commas between them, or %s", noFigures)
		}
		if !slices.Contains(*f, format) {
			*f = append(*f, format)
		}
	}
	return nil
}

// export writes a document's page, tables and figures into a directory, and says so.
func (a *app) export(d *report.Document, dir string, formats figureFormats) error {
	if err := exportable(dir); err != nil {
		return err
	}
	if err := d.Export(formats, (&rundir.Dir{Path: dir}).Write); err != nil || a.json {
		return err
	}
	fmt.Fprintln(screen.Fitted(a.stdout), d.Written(dir))
	return nil
}

// exportable lets a command refuse its --out, if it has one, before it does the work.
func exportable(dir string) error {
	if dir == "" {
		return nil
	}
	return badInput(report.Replaceable(dir, report.PageFile, report.PaperFile))
}

// exportAside is export for a command that makes no run. It leaves the report of one alone.
func (a *app) exportAside(d *report.Document, dir string, formats figureFormats) error {
	if rundir.Exists(dir) {
		a.log.Warn("no figures are drawn, as they would replace those of the run in " + dir + ": choose another --out")
		return nil
	}
	return a.export(d, dir, formats)
}
