package cli

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"

	"github.com/spf13/cobra"

	"github.com/sovsmm/sovsmm/internal/analysis/diagnose"
	"github.com/sovsmm/sovsmm/internal/cluster/rundir"
	"github.com/sovsmm/sovsmm/internal/report"
	"github.com/sovsmm/sovsmm/internal/screen"
	"github.com/sovsmm/sovsmm/model"
)

func init() { commands = append(commands, (*app).reportCommand) }

// reported is the JSON of report.
type reported struct {
	Page    string   `json:"page"`
	Tables  []string `json:"tables"`
	Figures []string `json:"figures"`
}

const comparisonDir = "comparison"

func (a *app) reportCommand() *cobra.Command {
	command := &cobra.Command{
		Use:     "report DIR...",
		GroupID: groupRuns,
		Short:   "Write a run's tables and figures for a paper, or put several runs side by side",
		Long: "Write report.html, each table as LaTeX, Markdown and CSV, each figure as PDF, SVG and PNG with its data\n" +
			"as CSV, and report.tex, which gathers them. DIR is a finished run of estimate, stderr, counterfactual\n" +
			"or montecarlo. Beside an estimate, a run of the last two adds its tables and figure.",
		Example: "  sovsmm report runs/argentina-1\n" +
			"  sovsmm report baseline restricted --label Baseline --label 'No commitment' --out paper",
		Args: func(_ *cobra.Command, args []string) error {
			if len(args) == 0 {
				return fmt.Errorf("report takes one or more run directories, such as %s", filepath.Join(runsDir, "argentina-1"))
			}
			return nil
		},
		ValidArgsFunction: completeDirectories,
	}
	host, formats := addLocalFlags(command), addFiguresFlag(command)
	out := command.Flags().String("out", "", "write into this `DIR` (default the run's own, or "+comparisonDir+" for several)")
	labels := command.Flags().StringArray("label", nil, "head a run's column with this `TEXT` (once for each run; default its directory's name)")
	command.RunE = func(command *cobra.Command, all []string) error {
		dirs, supplements, err := loadSupplements(all)
		if err != nil {
			return badInput(err)
		}
		runs, err := loadRuns(dirs, *labels)
		if err != nil {
			return badInput(err)
		}
		if len(dirs) == 0 {
			dirs = all
		}
		dir := cmp.Or(*out, dirs[0])
		if len(dirs) > 1 {
			dir = cmp.Or(*out, comparisonDir)
		}
		if rundir.Exists(dir) && (len(dirs) > 1 || !sameFile(dir, dirs[0])) {
			return badInput(fmt.Errorf("%s holds a run with a report of its own: choose another --out", dir))
		}
		var document *report.Document
		if len(runs) > 0 {
			document, err = a.summarise(command.Context(), *host, runs)
		} else {
			document, err = a.summariseAlone(supplements[0])
			supplements = supplements[1:]
		}
		if err != nil {
			return err
		}
		for k, s := range supplements {
			s.AddTo(document, 2+k) // after the estimates and the fit
		}
		if err := a.export(document, dir, *formats); err != nil || !a.json {
			return err
		}
		tables, figures := document.Contents()
		return a.printJSON(reported{filepath.Join(dir, report.PageFile), tables, figures})
	}
	return command
}

func sameFile(a, b string) bool {
	first, errA := os.Stat(a)
	second, errB := os.Stat(b)
	return errA == nil && errB == nil && os.SameFile(first, second)
}

// A supplement is a run that adds a section to an estimate's report, or has a report of its own.
type supplement interface {
	AddTo(d *report.Document, after int)
	Document() *report.Document
	Terminal(w io.Writer) error
}

// loadSupplements reads the runs of counterfactual and montecarlo, and returns the other directories.
func loadSupplements(all []string) (dirs []string, supplements []supplement, err error) {
	seen := map[string]int{}
	for _, dir := range all {
		manifest, _ := rundir.ReadManifest(dir) // report.Load says what is wrong with it
		name := manifest.Command
		if seen[name]++; seen[name] > 1 {
			name += fmt.Sprint("-", seen[name])
		}
		var s supplement
		switch manifest.Command {
		case counterfactualName:
			s, err = report.LoadCounterfactual(dir, name)
		case monteCarloName:
			s, err = report.LoadMonteCarlo(dir, name)
		default:
			dirs = append(dirs, dir)
			continue
		}
		if err != nil {
			return nil, nil, err
		}
		supplements = append(supplements, s)
	}
	return dirs, supplements, nil
}

func loadRuns(dirs, labels []string) (report.Comparison, error) {
	if len(labels) > 0 && len(labels) != len(dirs) {
		return nil, fmt.Errorf("give --label once for each run: there are %d runs and %d labels", len(dirs), len(labels))
	}
	var runs report.Comparison
	for i, dir := range dirs {
		run, err := report.Load(dir)
		if err != nil {
			return nil, err
		}
		if len(labels) > 0 {
			run.Label = labels[i]
		}
		if slices.ContainsFunc(runs, func(other *report.Run) bool { return other.Label == run.Label }) {
			return nil, fmt.Errorf("two runs are named %s: tell them apart with --label", run.Label)
		}
		runs = append(runs, run)
	}
	return runs, nil
}

// summarise prints the runs, unless JSON is asked for, and returns their document.
func (a *app) summarise(ctx context.Context, host model.Host, runs report.Comparison) (*report.Document, error) {
	if len(runs) > 1 {
		if !a.json {
			fmt.Fprint(a.stdout, runs.Text())
		}
		return runs.Document(), nil
	}
	if !a.json {
		if err := report.Terminal(a.stdout, runs[0].Result); err != nil {
			return nil, err
		}
		fmt.Fprintln(a.stdout)
	}
	document, omissions, err := runs[0].Document(ctx, host)
	a.diagnose(diagnose.Notes(diagnose.Omitted, omissions...)...)
	return document, err
}

// summariseAlone is summarise where there is no estimate.
func (a *app) summariseAlone(s supplement) (*report.Document, error) {
	if a.json {
		return s.Document(), nil
	}
	err := s.Terminal(a.stdout)
	fmt.Fprintln(a.stdout)
	return s.Document(), err
}

// writePage writes the report of a run that has just finished. The run has succeeded even if this fails.
func (a *app) writePage(ctx context.Context, host model.Host, dir string) {
	err := func() error {
		run, err := report.Load(dir)
		if err != nil {
			return err
		}
		document, omissions, err := run.Document(ctx, host)
		if err != nil {
			return err
		}
		a.diagnose(diagnose.Notes(diagnose.Omitted, omissions...)...)
		page, err := document.HTML()
		if err != nil {
			return err
		}
		return (&rundir.Dir{Path: dir}).Write(report.PageFile, page)
	}()
	if err != nil {
		a.log.Warn("the result is saved, but not its report: try `sovsmm report "+dir+"`", "error", err)
	} else if !a.json {
		fmt.Fprintf(screen.Fitted(a.stdout), "\nThe full report is %s. For a paper's tables and figures: sovsmm report %s\n", filepath.Join(dir, report.PageFile), dir)
	}
}
