package cli

import (
	"fmt"
	"io"
	"maps"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/sovsmm/sovsmm/coordinator"
	"github.com/sovsmm/sovsmm/internal/cluster/rundir"
	"github.com/sovsmm/sovsmm/internal/cluster/runner"
)

func init() { commands = append(commands, statusCommand) }

func statusCommand(a *app) *cobra.Command {
	return &cobra.Command{
		Use:     "status DIR",
		GroupID: groupRuns,
		Short:   "Show a run's progress, best point, failures and workers",
		Long:    "Show how the run in DIR stands. It reads the directory alone, so it works on any machine that sees it.",
		Example: "  sovsmm status runs/argentina-1",
		Args:    oneDirectory,
		RunE: func(_ *cobra.Command, args []string) error {
			status, err := rundir.ReadStatus(args[0])
			if err != nil {
				return badInput(err)
			}
			if a.json {
				return a.printJSON(status)
			}
			printStatus(a.stdout, args[0], status)
			return nil
		},
	}
}

func printStatus(w io.Writer, dir string, s rundir.Status) {
	fmt.Fprintf(w, "%s: %s\n", dir, headline(dir, s))
	if s.State == rundir.NotStarted {
		return
	}
	rows := [][]string{
		{"Progress", progressLine(s)},
		{"Evaluations", fmt.Sprintf("%d, of which %d from before the last resume", s.Evaluated+s.Restored, s.Restored)},
		{"Failures", pairs(s.Failures, "%s %d")},
	}
	if s.Restored == 0 {
		rows[1][1] = strconv.Itoa(s.Evaluated)
	}
	if s.Progress.Loss != nil {
		rows = append(rows, []string{"Best loss", figure(s.Progress.Loss)}, []string{"Best point", pairs(s.Progress.Point, "%s = %.6g")})
	}
	if s.SlotSeconds > 0 {
		rows = append(rows, []string{"Use of cores", fmt.Sprintf("%s evaluating, %s on evaluations that were used",
			percent(s.BusySeconds/s.SlotSeconds), percent(s.UsefulSeconds/s.SlotSeconds))})
	}
	if s.Duplicated > 0 {
		rows = append(rows, []string{"Stragglers", fmt.Sprintf("%d started again on an idle worker", s.Duplicated)})
	}
	if s.Checks > 0 {
		rows = append(rows, []string{"Checks", fmt.Sprintf("%d evaluations repeated, %d outcomes discarded", s.Checks, s.Discarded)})
	}
	rows = append(rows, []string{"Coordinator", fmt.Sprintf("%s, process %d, from %s to %s",
		s.Host, s.PID, s.Started.Local().Format(time.DateTime), s.Updated.Local().Format(time.DateTime))})
	fmt.Fprintln(w)
	printColumns(w, "l", rows)
	if s.Advice != "" {
		fmt.Fprintf(w, "\nAdvice: %s.\n", s.Advice)
	}
	if len(s.Workers) > 0 {
		fmt.Fprintln(w)
		printColumns(w, "lrrrrl", workerRows(s.Workers))
	}
}

func headline(dir string, s rundir.Status) string {
	switch s.State {
	case rundir.NotStarted:
		return "not started. If it was submitted it is waiting in the queue; otherwise start it with: sovsmm resume " + dir
	case rundir.Waiting:
		return "waiting for workers. Start one with: sovsmm worker --join " + filepath.Join(dir, rundir.JoinFile)
	case rundir.Interrupted:
		return "interrupted. Unless a scheduler will restart it, continue with: sovsmm resume " + dir
	case rundir.Failed:
		return "failed: " + s.Error
	}
	return string(s.State)
}

func progressLine(s rundir.Status) string {
	p := s.Progress
	line := fmt.Sprintf("%s, %d", p.Stage, p.Done)
	if p.Total > 0 {
		line += fmt.Sprintf(" of %d (%s)", p.Total, percent(float64(p.Done)/float64(p.Total)))
	}
	if s.SecondsLeft > 0 {
		line += ", about " + runner.Rounded(time.Duration(s.SecondsLeft)*time.Second) + " left"
	}
	return line
}

func workerRows(workers []coordinator.WorkerStatus) [][]string {
	rows := [][]string{{"Worker", "Slots", "Running", "Evaluations", "Use"}}
	for _, w := range workers {
		row := []string{w.Name, strconv.Itoa(w.Slots), strconv.Itoa(w.Running), strconv.Itoa(w.Evaluations), percent(w.Use)}
		if w.Silent {
			row = append(row, "silent")
		}
		rows = append(rows, row)
	}
	return rows
}

func percent(share float64) string { return fmt.Sprintf("%.0f%%", 100*min(share, 1)) }

// pairs formats each entry of a map, in order of key.
func pairs[K ~string, V any](entries map[K]V, format string) string {
	if len(entries) == 0 {
		return "none"
	}
	var texts []string
	for _, key := range slices.Sorted(maps.Keys(entries)) {
		texts = append(texts, fmt.Sprintf(format, key, entries[key]))
	}
	return strings.Join(texts, ", ")
}
