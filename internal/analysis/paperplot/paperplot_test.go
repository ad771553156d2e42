package paperplot

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"testing"

	"github.com/sovsmm/sovsmm/internal/report/chart"
	"github.com/sovsmm/sovsmm/model"
	_ "github.com/sovsmm/sovsmm/model/families"
)

// slump is a made-up decade whose last year is far below trend.
func slump(t *testing.T) string {
	text := "date,output,spread,debt\n"
	for year := range 10 {
		text += fmt.Sprintf("%d,%d,1,140\n", 2001+year, 1000+10*year-120*(year/9))
	}
	path := filepath.Join(t.TempDir(), "slump.csv")
	if err := os.WriteFile(path, []byte(text), 0o666); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestFiguresShowWhatTheDissertationSaysOfThem(t *testing.T) {
	all, err := All()
	if err != nil {
		t.Fatal(err)
	}
	drawn := map[string][]chart.Panel{}
	for _, f := range all {
		overrides := []string{"simulation.paths=5"}
		if f.NeedsData() {
			overrides = append(overrides, "data.file="+strconv.Quote(slump(t)))
		}
		plan, err := f.Plan(overrides)
		if err != nil {
			t.Fatal(err)
		}
		figure, err := plan.Draw(t.Context(), model.Host{})
		if err != nil || len(figure.Panels) == 0 {
			t.Fatalf("%s has %d panels: %v", f.Name, len(figure.Panels), err)
		}
		for _, panel := range figure.Panels {
			if panel.X.Label == "" || panel.Y.Label == "" {
				t.Errorf("%s has an axis with no label", f.Name)
			}
		}
		drawn[f.Name] = figure.Panels
	}
	layers := func(number string, panel int) []chart.Layer { return drawn["wang-figure-"+number][panel].Layers }
	last := func(values []float64) float64 { return values[len(values)-1] }
	mode := func(x, y []float64) float64 { return x[slices.Index(y, slices.Max(y))] }
	within := func(x, low, high float64) bool { return x >= low && x <= high }
	thresholds, prices, indebted := layers("a2", 0), layers("a3", 0), layers("a7", 3)[0]
	largestGap := 0.0
	for i, x := range layers("c5", 0)[0].X {
		largestGap = max(largestGap, math.Abs(x-layers("c5", 0)[1].X[i]))
	}
	for claim, holds := range map[string]bool{
		"A.2: full commitment moves the threshold by some 30% of output": within(thresholds[3].X[10]-thresholds[0].X[10], 0.25, 0.35),
		"A.3: the baseline's price falls by no more than 5%":             within(last(prices[0].Y)/prices[0].Y[0], 0.95, 0.99),
		"A.3: without commitment it falls to 0.25":                       within(last(prices[1].Y), 0.24, 0.26),
		"A.5: debt is far lower without commitment":                      mode(layers("a5", 1)[1].X, layers("a5", 1)[1].Y) < mode(layers("a5", 1)[0].X, layers("a5", 1)[0].ToY)/2,
		"A.6: the samples kept are those with a negative correlation":    slices.Max(layers("a6", 3)[1].Y) < 0 && slices.Min(layers("a6", 3)[0].Y) >= 0,
		"A.7: with no debt, welfare rises with commitment":               slices.IsSorted(layers("a7", 0)[0].Y),
		"A.7: with debt at 125%, it is lowest near 0.5":                  within(indebted.X[slices.Index(indebted.Y, slices.Min(indebted.Y))], 0.4, 0.6),
		"B.2: a slump raises the spread":                                 last(layers("b2", 1)[1].Y) > layers("b2", 1)[1].Y[0],
		"B.3: little debt sells at the risk-free price":                  within(layers("b3", 0)[0].Y[0], 0.96-1e-9, 0.96+1e-9),
		"B.5: the threshold rises with income":                           slices.IsSorted(layers("b5", 0)[1].X),
		"C.5: the two frontiers are almost identical":                    largestGap < 0.005,
	} {
		if !holds {
			t.Error(claim)
		}
	}
}

func TestWordsNameFigures(t *testing.T) {
	f := Figure{Name: "wang-figure-a2"}
	for word, want := range map[string]bool{
		"figures": true, "Figure-A.2": true, "figure-a": true, "wang-figure": true, "wang-figure-a2": true, "figure-a3": false, "wang": false, "a2": false,
	} {
		if f.AnswersTo(word) != want {
			t.Errorf("%s: want %v", word, want)
		}
	}
}
