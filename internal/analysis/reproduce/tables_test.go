package reproduce

import (
	"flag"
	"fmt"
	"maps"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/sovsmm/sovsmm/internal/testsupport/testenv"
	"github.com/sovsmm/sovsmm/model"
	"github.com/sovsmm/sovsmm/model/evaluation"
)

var record = flag.Bool("record", false, "rewrite "+differingFile)

// differingFile has a line for each published figure that does not reproduce: its cell, then ours.
const differingFile = "testdata/differing.txt"

func readDiffering(t *testing.T) map[string]string {
	t.Helper()
	text, err := os.ReadFile(differingFile)
	if err != nil {
		t.Fatal(err)
	}
	figures := map[string]string{}
	for line := range strings.Lines(string(text)) {
		cell, ours, _ := strings.Cut(strings.TrimSpace(line), " => ")
		figures[cell] = ours
	}
	return figures
}

func tablesOf(t *testing.T, keep func(Row) bool) []Table {
	t.Helper()
	tables, err := Select()
	if err != nil {
		t.Fatal(err)
	}
	for i := range tables {
		tables[i].Rows = slices.DeleteFunc(tables[i].Rows, func(r Row) bool { return !keep(r) })
	}
	return tables
}

func run(t *testing.T, tables []Table, o Options) *Result {
	t.Helper()
	result, err := Run(t.Context(), evaluation.Serial(evaluation.NewEvaluator(model.Host{}).Evaluate), tables, o)
	if err != nil {
		t.Fatal(err)
	}
	return result
}

// Every moment must match its paper or be near it, unless it is listed as differing. Then it must still
// differ, as the manual says, and stay near what it was.
func TestSlowEveryTableAgreesWithItsPaperOrIsKnownNotTo(t *testing.T) {
	testenv.Slow(t)
	t.Parallel()
	listed, differing := readDiffering(t), map[string]string{}
	for _, table := range run(t, tablesOf(t, func(r Row) bool { return r.Moment != "" }), Options{Seeds: 10}).Tables {
		for _, cell := range table.Cells {
			name := fmt.Sprintf("%s | %s | %s | %s", table.Name, cell.Column, cell.Row, cell.Paper)
			switch cell.Verdict {
			case Matches, Near:
				continue
			case Undefined:
				differing[name] = string(Undefined)
			case Differs:
				differing[name] = fmt.Sprintf("%.3e", *cell.Ours)
			}
			switch was, known := listed[name]; {
			case *record, was == differing[name]:
			case !known || was == string(Undefined) || cell.Ours == nil || judge(was, *cell.Ours, *cell.StdError) == Differs:
				t.Errorf("%s: ours is %s, and the list has %q", name, differing[name], was)
			}
		}
	}
	if *record {
		var text strings.Builder
		for _, name := range slices.Sorted(maps.Keys(differing)) {
			fmt.Fprintf(&text, "%s => %s\n", name, differing[name])
		}
		if err := os.WriteFile(differingFile, []byte(text.String()), 0o666); err != nil {
			t.Fatal(err)
		}
		return
	}
	for name := range listed {
		if differing[name] == "" {
			t.Errorf("%s no longer differs: run \"make record-tables\", and mend the manual", name)
		}
	}
}

// Estimates and times are not compared with their papers here: the first take minutes, and the second
// depend on the machine.
func TestSlowEstimatesAndTimesAreComputed(t *testing.T) {
	testenv.Slow(t)
	t.Parallel()
	quick := strings.Fields("search.evaluations=60 search.chains=2 grid.debt=61 simulation.paths=10 inference.points=12 inference.seeds=8")
	for _, table := range run(t, tablesOf(t, func(r Row) bool { return r.Moment == "" }), Options{Seeds: 2, Overrides: quick}).Tables {
		for _, cell := range table.Cells {
			if cell.Ours == nil || !(*cell.Ours > 0) {
				t.Errorf("%s: %+v", table.Name, cell)
			}
		}
	}
}
