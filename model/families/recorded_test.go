package families_test

import (
	"encoding/json"
	"flag"
	"fmt"
	"maps"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/sovsmm/sovsmm/internal/analysis/study"
	"github.com/sovsmm/sovsmm/model"
	"github.com/sovsmm/sovsmm/model/evaluation"
)

var record = flag.Bool("record", false, "rewrite the recorded results")

// The identities show that a result is right, and this that it changes only on purpose. Among several
// equilibria, or within a solver's tolerance, a change can be right and still move a user's estimates. The
// counts of iterations are here too, so a solver cannot grow slower unnoticed.
func TestRecordedResults(t *testing.T) {
	eachEconomy(t, func(t *testing.T, economy string) { compareWithRecord(t, simulate(t, economy, 2000).summary()) })
}

// A seed stands for one search and one inference, so a user who runs a spec again gets the same table.
func TestRecordedEstimate(t *testing.T) {
	e := load(t, smallTaste+withRecovery+" simulation.settle=2 solver.tolerance=1e-6 estimate.d0= estimate.beta=[0.8,0.92] estimate.d1=[0.44,0.5]"+
		" search.evaluations=300 search.chains=2 inference.points=12 inference.seeds=4 inference.samples=60 inference.data_sets=99"+
		" inference.resamples=60 inference.rounds=2 simulation.paths=2 simulation.periods=500")
	for i, target := range e.Targets {
		e.Targets[i].Value = new(e.Moment(target.Moment) * (1 + 0.1*float64(i)))
	}
	result, err := study.Estimate(t.Context(), e.Spec, evaluation.Serial(evaluation.NewEvaluator(model.Host{}).Evaluate), study.Options{})
	if err != nil {
		t.Fatal(err)
	}
	var text strings.Builder
	for _, part := range []any{result.Parameters["beta"], result.Parameters["d1"], result.Search, result.Effort, result.Inference} {
		encoded, err := json.Marshal(part)
		if err != nil {
			t.Fatal(err)
		}
		// Each field has a line, and each number is a word.
		fmt.Fprintln(&text, strings.NewReplacer(`,"`, "\n", `"`, "", ",", " ", ":", " ", "[", "", "]", "", "{", "", "}", "").Replace(string(encoded)))
	}
	compareWithRecord(t, text.String())
}

func compareWithRecord(t *testing.T, got string) {
	t.Helper()
	name := strings.NewReplacer("TestRecordedResults/", "", "TestRecordedEstimate", "estimate", "/", ".", "'", "").Replace(t.Name())
	file := filepath.Join("testdata", name+".txt")
	if *record {
		if err := os.WriteFile(file, []byte(got), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	want, err := os.ReadFile(file)
	if err != nil {
		t.Fatal(err)
	}
	recorded := strings.Split(string(want), "\n")
	for i, line := range strings.Split(got, "\n") {
		if was := recorded[min(i, len(recorded)-1)]; !slices.EqualFunc(strings.Fields(line), strings.Fields(was), sameWord) {
			t.Fatalf("got %q, and %s has %q: if that is meant, run \"make record-results\"", line, file, was)
		}
	}
}

// sameWord lets numbers differ by rounding.
func sameWord(a, b string) bool {
	x, first := strconv.ParseFloat(a, 64)
	y, second := strconv.ParseFloat(b, 64)
	return a == b || first == nil && second == nil && math.Abs(x-y) <= 1e-8*max(1, math.Abs(y))
}

func (h *history) summary() string {
	var text strings.Builder
	mean := func(label string, values []float64) {
		var sum, count float64
		for _, v := range values {
			if !math.IsNaN(v) {
				sum, count = sum+v, count+1
			}
		}
		fmt.Fprintf(&text, "%s %.10g over %v\n", label, sum/count, count)
	}
	for _, name := range slices.Sorted(maps.Keys(h.series)) {
		mean("path "+name, h.series[name])
	}
	solved := h.Solution().(model.Tabulator).Table()
	for i, name := range solved.Columns {
		var column []float64
		for _, row := range solved.Rows {
			column = append(column, row[i])
		}
		mean("solution "+name, column)
	}
	slump := read(h.Follow(h.number("grid.debt_max")/5, 0, 0.03, 0.01, -0.02, -0.05, -0.1, -0.1, 0), h.Model.Describe().Series)
	mean("slump debt", slump["debt"])
	mean("slump consumption", slump["consumption"])
	for _, q := range h.Model.Describe().Statistics {
		if h.Family != "monetary" || q.Name == "residual" { // its welfare takes another solve
			fmt.Fprintf(&text, "%s %.10g\n", q.Name, h.Evaluate(q.Name).Moments)
		}
	}
	for _, r := range h.Model.(model.Refiner).Refinements() {
		fmt.Fprintln(&text, "refinement", r.Change)
	}
	if lister, ok := h.Model.(model.EdgeLister); ok {
		for _, edge := range lister.Edges(h.p) {
			fmt.Fprintf(&text, "edge %v\n", edge)
		}
	}
	if lister, ok := h.Model.(model.UnusedLister); ok {
		for _, unused := range lister.Unused(h.p) {
			fmt.Fprintln(&text, "unused", unused.Keys)
		}
	}
	return strings.NewReplacer("[", "[ ", "]", " ]").Replace(text.String())
}
