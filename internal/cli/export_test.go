package cli

import (
	"encoding/csv"
	"encoding/json"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/sovsmm/sovsmm/results"
)

func TestPanelGivesTheMomentsThatSimulatePrints(t *testing.T) {
	t.Chdir(t.TempDir())
	stdout, _ := outputOf(t, exitDone, "simulate", "argentina", "--json", "--panel", "new/panel.csv", "--moment", "overall(spread)",
		"--set", "simulation.paths=3", "--set", "simulation.periods=2000")
	var printed results.Simulation
	text, err := os.ReadFile("new/panel.csv")
	if err != nil || json.Unmarshal([]byte(stdout), &printed) != nil {
		t.Fatal(err, stdout)
	}
	rows, err := csv.NewReader(strings.NewReader(string(text))).ReadAll()
	if err != nil || len(rows) != 6001 || !slices.Equal(rows[6000][:2], []string{"3", "2000"}) {
		t.Fatalf("%d rows: %v", len(rows), err)
	}
	var defaults, spreads, total float64
	for _, row := range rows[1:] {
		if row[2] == "default" {
			defaults++
		}
		if spread, err := strconv.ParseFloat(row[slices.Index(rows[0], "spread")], 64); err == nil {
			spreads, total = spreads+1, total+spread
		}
	}
	for name, got := range map[string]float64{"default_frequency": 400 * defaults / 6000, "overall(spread)": total / spreads} {
		if want := *printed.Moments[name]; math.Abs(got-want) > 1e-9 || want == 0 {
			t.Errorf("%s is %v in the panel, and %v in the output", name, got, want)
		}
	}
}

func TestSimulateTakesItsTargetsFromTheData(t *testing.T) {
	stdout, _ := outputOf(t, exitDone, "simulate", "argentina", "--data", simulatedFile(t), "--set", "simulation.paths=2")
	observed := bootstrapOf(t, "argentina", "--data", simulatedFile(t), "--set", "bootstrap.draws=50")
	for name, value := range observed.Moments {
		if !strings.Contains(stdout, " "+figure(&value)+"\n") {
			t.Errorf("%s is %v in the data:\n%s", name, value, stdout)
		}
	}
}

func TestCommandsDrawIntoOut(t *testing.T) {
	data := simulatedFile(t)
	t.Chdir(t.TempDir())
	const small = " --figures svg --set simulation.paths=2"
	for _, c := range []struct {
		line, says string
		figures    []string
	}{
		{"solve greece" + small, "5 figures", []string{"borrowing", "default-episodes", "price", "states", "value"}},
		{"solve greece --figures none", "solution.csv", nil},
		{"predict argentina --data " + data + small, "1 figure", []string{"prediction"}},
		{"reproduce figure-c3" + small, "1 figure", []string{"wang-figure-c3"}},
		{"reproduce wang-b3 --seeds 2" + small, "figure B.2 is not drawn: it needs observed output", []string{"wang-figure-b3", "wang-figure-b4", "wang-figure-b5"}},
	} {
		dir := t.TempDir()
		stdout, stderr := outputOf(t, exitDone, append(strings.Fields(c.line), "--out", dir)...)
		var figures []string
		files, _ := filepath.Glob(filepath.Join(dir, "figures", "*.svg"))
		for _, file := range files {
			figures = append(figures, strings.TrimSuffix(filepath.Base(file), ".svg"))
		}
		if !slices.Equal(figures, c.figures) || !strings.Contains(stdout+stderr, c.says) {
			t.Errorf("%s draws %q, want %q, and should say %q:\n%s%s", c.line, figures, c.figures, c.says, stdout, stderr)
		}
	}
	for line, says := range map[string]string{
		"reproduce figures":                              "name one with --out",
		"reproduce figure-a2 --out a --data greece.csv":  "none is to be drawn",
		"reproduce figure-b2 --out a --data missing.csv": "missing.csv",
	} {
		if _, stderr, status := invoke(t, line); status != exitBadInput || !strings.Contains(stderr, says) {
			t.Errorf("%s: status %d and %q, want %q", line, status, stderr, says)
		}
	}
}
