package reproduce

import (
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/sovsmm/sovsmm/model"
	"github.com/sovsmm/sovsmm/model/evaluation"
	_ "github.com/sovsmm/sovsmm/model/families"
)

func TestVerdictsFollowTheRule(t *testing.T) {
	for _, c := range []struct {
		paper       string
		ours, noise float64
		want        Verdict
	}{
		{"2.1", 2.149, 0, Matches}, {"2.10", 2.149, 0, Near}, {"2.10", 2.149, 0.02, Matches}, {"-2.10", -2.32, 0, Differs},
		{"70", 70.4, 0, Matches}, {"3.1e-06", 3.14e-6, 0, Matches}, {"3.1e-06", 4e-6, 0, Differs},
	} {
		if got := judge(c.paper, c.ours, c.noise); got != c.want {
			t.Errorf("%+v gives %s", c, got)
		}
	}
}

func TestEveryTableCanBeComputed(t *testing.T) {
	tables, err := Select()
	if err == nil {
		err = Check(tables, nil)
	}
	if err != nil || len(tables) != len(Names()) {
		t.Errorf("%d tables: %v", len(tables), err)
	}
}

func TestSelect(t *testing.T) {
	for words, want := range map[string]string{"A.7": "wang-a7", "wang-c": "wang-c2 wang-c3", "arellano-egm wang-a9": "wang-a9 wang-c2 wang-c3"} {
		tables, err := Select(strings.Fields(words)...)
		var names []string
		for _, table := range tables {
			names = append(names, table.Name)
		}
		if err != nil || strings.Join(names, " ") != want {
			t.Errorf("%s selects %v, %v", words, names, err)
		}
	}
	if _, err := Select("wang", "wong-a7"); err == nil || !strings.Contains(err.Error(), `did you mean "wang-a7"`) {
		t.Errorf("got %v", err)
	}
}

// independent has the figures of a solver written apart from this project, from one simulation of the
// same size under the same conventions. They follow each table's moments, with - for none.
var independent = []struct{ table, column, figures string }{
	{"wang-a8", "Baseline", "4.42 90.9 1.167 -.555 1.10 .971 2.56 -.761 - 3.09 8.99"},
	{"wang-a8", "No commitment (I)", "0.14 72.0 1.161 -.338 1.40 .963 0.38 -.494 - 0.02 19.97"},
	{"wang-a8", "No commitment (II)", "3.93 80.2 2.262 -.402 6.89 .752 5.27 -.539 - 4.00 9.33"},
	{"wang-a9", "No commitment (III)", "1.82 16.2 1.206 -.408 1.64 .963 4.16 -.570 - 0.91 15.84"},
	{"wang-b3", "Baseline", "1.42 -.67 -.33 .76 2.63 154.0 1.04 1.72"},
	{"wang-b3", "beta = 0.80", "0.14 -.90 -.95 .99 0.12 121.8 0.14 0.24"},
	{"wang-b4", "commitment = 0", "0.65 -.63 -.75 .54 0.48 104.7 0.44 0.96"},
	{"wang-b4", "commitment = 0.95", "2.78 -.11 -.48 .66 2.46 187.0 0.44 1.65"},
	{"wang-b5", "default_output = 0.94", "0.31 -.43 -.68 .48 0.21 174.6 0.15 1.02"},
	{"wang-b5", "default_output = 0.97", "4.49 -.13 -.16 .45 4.74 160.1 1.36 2.87"},
	{"wang-b6", "Tax (I)", "0.63 -.69 -.75 .69 0.54 142.6 0.32 1.03"},
	{"wang-b6", "Tax (II)", "0.31 -.43 -.66 .71 0.21 142.4 0.15 0.98"},
	{"wang-c2", "Discrete", "0.104 11.01"},
}

func TestTheDissertationsTablesAgreeWithAnIndependentSolver(t *testing.T) {
	pool := evaluation.Serial(evaluation.NewEvaluator(model.Host{}).Evaluate)
	for _, check := range independent {
		table, err := load(check.table)
		if err != nil {
			t.Fatal(err)
		}
		at := slices.IndexFunc(table.Columns, func(c Column) bool { return c.Label == check.column })
		table.Columns = table.Columns[at : at+1]
		figures := strings.Fields(check.figures)
		table.Rows = table.Rows[:len(figures)]
		for i := range table.Rows {
			table.Rows[i].Paper = []string{strings.TrimSuffix(figures[i], "-")}
		}
		result, err := Run(t.Context(), pool, []Table{table}, Options{Seeds: 10})
		if err != nil {
			t.Fatal(err)
		}
		for _, cell := range result.Tables[0].Cells {
			// Four standard errors, since over a hundred figures are compared and the error is itself estimated.
			theirs, _ := strconv.ParseFloat(cell.Paper, 64)
			if gap := math.Abs(*cell.Ours-theirs) - lastDigit(cell.Paper)/2; gap > 4**cell.StdError {
				t.Errorf("%s, %s, %s: ours is %.4f (%.4f), and theirs %s", check.table, check.column, cell.Row, *cell.Ours, *cell.StdError, cell.Paper)
			}
		}
	}
}
