package equations_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/sovsmm/sovsmm/internal/testsupport/presettest"
	"github.com/sovsmm/sovsmm/model"
)

func column(t *testing.T, table model.Table, name string) []float64 {
	t.Helper()
	at := slices.Index(table.Columns, name)
	if at < 0 {
		t.Fatalf("no column %s among %v", name, table.Columns)
	}
	values := make([]float64, len(table.Rows))
	for i, row := range table.Rows {
		values[i] = row[at]
	}
	return values
}

func tableOf(e *presettest.Economy) model.Table { return e.Solution().(model.Tabulator).Table() }

// sameColumns compares the cells that the second table has.
func sameColumns(t *testing.T, got, want model.Table, tolerance float64, names ...string) {
	t.Helper()
	if len(got.Rows) != len(want.Rows) {
		t.Fatalf("%d rows, and should be %d", len(got.Rows), len(want.Rows))
	}
	for _, name := range names {
		ours, gap := column(t, got, name), 0.0
		for i, theirs := range column(t, want, name) {
			if !math.IsNaN(theirs) {
				gap = max(gap, math.Abs(ours[i]-theirs))
			}
		}
		if t.Logf("%s differs by %.1e", name, gap); !(gap <= tolerance) {
			t.Errorf("%s should be within %.0e", name, tolerance)
		}
	}
}

func TestArellanoEqualsItsBuiltInTwin(t *testing.T) {
	written, builtIn := presettest.Load(t, "arellano-equations"), presettest.Load(t, "arellano")
	got, want := tableOf(written), tableOf(builtIn)
	sameColumns(t, got, want, 1e-12, "income", "debt", "price", "default", "next_debt")
	sameColumns(t, got, want, 1e-5, "value", "default_value")
	for _, moment := range []string{"mean(spread)", "mean(debt)", "sd(trade_balance)", "sd(consumption)/sd(output)", "default_frequency"} {
		written.Near(moment, builtIn.Moment(moment), 0.05) // they take other draws for re-entry
	}
}

func TestMihalacheEqualsItsBuiltInTwin(t *testing.T) {
	const tight = "solver.tolerance=1e-11" // at its own, the built-in model's prices are 1e-6 from their limit
	written, builtIn := presettest.Load(t, "mihalache-equations"), presettest.Load(t, "mihalache", tight)
	got, want := tableOf(written), tableOf(builtIn)
	sameColumns(t, got, want, 1e-6, "income", "debt", "price", "value")
	sameColumns(t, got, want, 1e-4, "default", "next_debt")
	for _, moment := range []string{"mean(spread)", "sd(spread)", "mean(debt)", "sd(consumption)", "corr(trade_balance,output)", "default_frequency", "welfare", "mean_welfare"} {
		written.Near(moment, builtIn.Moment(moment), 1e-5)
	}
}

func BenchmarkSolve(b *testing.B) {
	for _, economy := range []string{"arellano", "arellano-equations", "mihalache", "mihalache-equations", "bianchi-hatchondo-martinez"} {
		b.Run(economy, func(b *testing.B) {
			words := strings.Fields(economy)
			presettest.Load(b, words[0], words[1:]...).BenchmarkSolve(b, model.Host{})
		})
	}
}
