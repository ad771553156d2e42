// Command convergence solves presets at random draws from their search bounds and on random grids, and counts how
// the solves end. It fails if too few of a preset's are accepted.
package main

import (
	"context"
	"flag"
	"fmt"
	"log"
	"slices"
	"strings"
	"time"

	"github.com/sovsmm/sovsmm/internal/numeric/parallel"
	"github.com/sovsmm/sovsmm/internal/numeric/random"
	"github.com/sovsmm/sovsmm/model"
	"github.com/sovsmm/sovsmm/model/evaluation"
	_ "github.com/sovsmm/sovsmm/model/families" // registers the families
	"github.com/sovsmm/sovsmm/solver"
	"github.com/sovsmm/sovsmm/spec"
)

var (
	draws = flag.Int("draws", 200, "draws from each preset's bounds")
	grids = flag.Int("grids", 50, "random grids for each preset")
	seed  = flag.Uint64("seed", 1, "seed of the draws and the grids")
	jobs  = flag.Int("jobs", 1, "solves at a time")
	set   = flag.String("set", "", "settings for every solve, with spaces between")
)

// twoStates lists the presets with two endogenous states.
var twoStates = []string{"bianchi-hatchondo-martinez", "chatterjee-eyigungor-maturities", "mihalache-capital", "partial-default-production", "partial-default-production-estimated"}

// An ending is how a solve was accepted, if it was.
type ending int

const (
	strict ending = iota
	mixed
	loose
	failed
)

func (e ending) String() string { return [...]string{"strict", "mixed", "loose", "failed"}[e] }

func main() {
	log.SetFlags(0)
	flag.Parse()
	presets := flag.Args()
	if len(presets) == 0 {
		presets = spec.Presets()
	}
	var short []string
	fmt.Println("| Preset | Sample | Strict | Mixed | Loose | Failed | Seconds |\n|---|---|---|---|---|---|---|")
	for _, preset := range presets {
		s, err := spec.Load(preset, nil)
		if err != nil {
			log.Fatal(err)
		}
		percent, incomes, debts := 99, 50, 300
		if slices.Contains(twoStates, preset) {
			percent, incomes, debts = 95, 15, 60
		}
		var drawn, laid [][]string
		for i := 0; i < *draws && len(s.Free()) > 0; i++ {
			drawn = append(drawn, withinBounds(s, random.New(*seed).Split(i)))
		}
		for i := range *grids {
			laid = append(laid, otherGrid(preset, incomes, debts, random.New(*seed).Split(i)))
		}
		if accepted := study(preset, "draws", drawn) + study(preset, "grids", laid); 100*accepted < percent*(len(drawn)+len(laid)) {
			short = append(short, preset)
		}
	}
	if len(short) > 0 {
		log.Fatalf("too few solves are accepted for %s", strings.Join(short, ", "))
	}
}

func withinBounds(s *spec.Spec, stream random.Stream) (settings []string) {
	for i, free := range s.Free() {
		settings = append(settings, fmt.Sprintf("%s=%v", free.Name, free.Low+float64((free.High-free.Low)*stream.Uniform(i))))
	}
	return settings
}

// otherGrid draws one of those that a user tries first, from 11 incomes and 60 debts up.
func otherGrid(preset string, incomes, debts int, stream random.Stream) []string {
	debt := "grid.debt"
	if strings.HasPrefix(preset, "monetary") { // its grid.debt counts the nodes of a polynomial
		debt = "grid.schedule"
	}
	return []string{fmt.Sprint("grid.income=", 11+stream.Below(0, incomes)), fmt.Sprint(debt, "=", 60+stream.Below(1, debts))}
}

// study prints a row of the table, and returns how many of the variants are accepted.
func study(preset, sample string, variants [][]string) int {
	if len(variants) == 0 {
		return 0
	}
	endings, start := make([]ending, len(variants)), time.Now()
	parallel.Each(*jobs, len(variants), func(_, i int) {
		var err error
		if endings[i], err = solve(preset, append(variants[i], strings.Fields(*set)...)); endings[i] >= loose {
			log.Printf("%s %s: %v: %v", preset, strings.Join(variants[i], " "), endings[i], err)
		}
	})
	var count [failed + 1]int
	for _, e := range endings {
		count[e]++
	}
	fmt.Printf("| `%s` | %d %s | %d | %d | %d | %d | %.0f |\n",
		preset, len(variants), sample, count[strict], count[mixed], count[loose], count[failed], time.Since(start).Seconds())
	return len(variants) - count[failed]
}

// solve counts a variant that is refused as a failure.
func solve(preset string, settings []string) (ending, error) {
	s, err := spec.Load(preset, settings)
	if err != nil {
		return failed, err
	}
	problem, err := s.Problem(nil, nil)
	if err != nil {
		return failed, err
	}
	var last solver.Result
	ctx := solver.WithProgress(context.Background(), func(r solver.Result) { last = r })
	solution, err := evaluation.NewEvaluator(model.Host{Threads: 1}).Solve(ctx, problem, s.Values())
	if err != nil {
		return failed, err
	}
	if warner, ok := solution.(model.Warner); ok && slices.ContainsFunc(warner.Warnings(), func(w model.Warning) bool { return w.Code == "loose_equilibrium" }) {
		return loose, fmt.Errorf("the last residual was %.2g", last.Residual())
	}
	if last.Mixed {
		return mixed, nil
	}
	return strict, nil
}
