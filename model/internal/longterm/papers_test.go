package longterm_test

import (
	"encoding/csv"
	"fmt"
	"math"
	"os"
	"slices"
	"strconv"
	"testing"

	"github.com/sovsmm/sovsmm/internal/testsupport/testenv"
)

func TestWorkingPaper(t *testing.T) {
	economy("chatterjee-eyigungor").expect(t,
		expected{"mean(spread)", 8.15, 0.02 * 8.15},
		expected{"sd(spread)", 4.43, 0.02 * 4.43},
		expected{"mean(debt)", 70, 0.02 * 70},
		expected{"welfare", 1.012317490, 2e-5},
		expected{"mean_welfare", 1.008792999, 2e-5},
	)
}

func TestWelfareFallsWithMaturity(t *testing.T) {
	last := math.Inf(1)
	for _, row := range []struct{ maturing, published float64 }{{1, 1.016985118}, {0.5, 1.016966606}, {0.25, 1.016421132}, {0.1, 1.013435222}} {
		welfare := economy(fmt.Sprint("chatterjee-eyigungor maturing=", row.maturing)).moments(t, "mean_welfare")[0]
		near(t, fmt.Sprint("welfare at ", row.maturing), welfare, row.published, 5e-5)
		if welfare >= last {
			t.Errorf("welfare rises to %.6f at maturing = %g", welfare, row.maturing)
		}
		last = welfare
	}
}

// The figures are from a run of the authors' program, which simulates 300 paths of 5000 quarters.
func TestPublishedArticle(t *testing.T) {
	economy("chatterjee-eyigungor-2012").expect(t,
		expected{"mean(spread)", 8.148, 0.03},
		expected{"sd(spread)", 4.438, 0.03},
		expected{"mean(debt)", 69.977, 0.1},
		expected{"default_frequency", 6.829, 0.15},
		expected{"sd(consumption)/sd(output)", 1.10633, 0.005},
		expected{"corr(spread,output)", -0.64994, 0.01},
	)
}

// The figures are those of the stationary distribution under the policies of the author's program.
func TestMihalacheMoments(t *testing.T) {
	economy("mihalache").expect(t,
		expected{"mean(debt)/4", 7.905, 5e-4},
		expected{"mean(spread)", 2.099, 5e-4},
		expected{"sd(spread)", 0.828, 5e-4},
		expected{"sd(output)", 1.524, 5e-4},
		expected{"sd(consumption)", 1.741, 5e-4},
		expected{"100*corr(spread,output)", -44.574, 5e-4},
		expected{"100*corr(trade_balance,output)", -29.179, 5e-4},
	)
}

func TestMihalacheSolution(t *testing.T) {
	file, err := os.Open(testenv.Shared(t, "reference/mihalache.csv"))
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close() //nolint:errcheck // only read
	records, err := csv.NewReader(file).ReadAll()
	if err != nil || len(records) < 100 {
		t.Fatal(len(records), err)
	}
	solution := economy("mihalache").solve(t)
	incomes, debts, prices, values := column(solution, "income"), column(solution, "debt"), column(solution, "price"), column(solution, "value")
	var priceGap, valueGap float64
	for _, record := range records[1:] {
		var want [4]float64
		for i := range want {
			if want[i], err = strconv.ParseFloat(record[i], 64); err != nil {
				t.Fatal(err)
			}
		}
		find := func(in []float64, x float64) int {
			return slices.IndexFunc(in, func(y float64) bool { return math.Abs(x-y) < 1e-9 })
		}
		at := find(incomes, want[0]) + find(debts, want[1])
		priceGap, valueGap = max(priceGap, math.Abs(prices[at]-want[2])), max(valueGap, math.Abs(values[at]-want[3]))
	}
	t.Logf("prices differ by %.2g and values by %.2g", priceGap, valueGap)
	near(t, "the gap in prices", priceGap, 0, 1e-6)
	near(t, "the gap in values", valueGap, 0, 1e-4)
}
