package compat

import (
	"bytes"
	"cmp"
	"errors"
	"flag"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/sovsmm/sovsmm/internal/testsupport/testenv"
)

var (
	arm64Binary = flag.String("arm64", "", "compare this program with a binary for linux/arm64, which runs under qemu")
	fullSize    = flag.Bool("full", false, "compare the presets on their own grids")
)

func arm64(t *testing.T) program {
	if *arm64Binary == "" {
		t.Skip("run by make arm64-test")
	}
	emulator := executable(testenv.Tool(t, "qemu-aarch64-static", "qemu-aarch64"))
	return func(t *testing.T, args ...string) ([]byte, []byte, int) {
		return emulator(t, append([]string{*arm64Binary}, args...)...)
	}
}

func wantSameBytes(t *testing.T, here, there []byte) {
	t.Helper()
	lines, others := strings.Split(string(here), "\n"), strings.Split(string(there), "\n")
	for i := range min(len(lines), len(others)) {
		if lines[i] != others[i] {
			t.Fatalf("line %d differs:\nhere:  %s\narm64: %s", i+1, lines[i], others[i])
		}
	}
	if len(lines) != len(others) {
		t.Fatalf("%d lines here, and %d on arm64", len(lines), len(others))
	}
}

func setFlags(settings string) (flags []string) {
	for setting := range strings.FieldsSeq(settings) {
		flags = append(flags, "--set="+setting)
	}
	return flags
}

// largeTastes let a long-term model converge on a coarse grid.
const largeTastes = " taste.choice=0.002 taste.default=0.01"

// coarse shrinks a preset, found by its name or else by its family, to a second or two of emulation.
var coarse = map[string]string{
	"limited-commitment":         "grid.income=11 grid.debt=61 simulation.paths=8",
	"argentina-converged":        "grid.income=11 grid.debt=30 simulation.windows=101",
	"greece-converged":           "grid.income=11 grid.debt=60 simulation.windows=101",
	"domestic-debt":              "grid.income=11 grid.debt=60 simulation.paths=8",
	"long-term":                  "grid.income=15 grid.debt=50",
	"long-term-taste":            "grid.income=7 grid.debt=40 borrowing_taste=0.002 default_taste=0.005",
	"mihalache-capital":          "grid.income=3 grid.debt=15 capital.points=9 borrowing_taste=0.002 capital_taste=0.002 default_taste=0.005",
	"equations":                  "grid.income=7 grid.debt=31 simulation.paths=4",
	"mihalache-equations":        "grid.income=7 grid.debt=31 borrowing_taste=0.002 default_taste=0.005",
	"aguiar-amador":              "grid.income=7 grid.debt=31" + largeTastes,
	"debt-brake":                 "grid.income=7 grid.debt=31" + largeTastes,
	"spread-brake":               "grid.income=7 grid.debt=31" + largeTastes,
	"hatchondo-martinez":         "grid.income=7 grid.debt=31 simulation.paths=4" + largeTastes,
	"bianchi-hatchondo-martinez": "grid.income=5 grid.debt=11 states.a.points=4" + largeTastes,
	"monetary":                   "grid.income=9 simulation.paths=10",
	"partial-default":            "grid.income=7 grid.debt=40 simulation.paths=100",
	"partial-default-production": "grid.income=5 grid.debt=30 grid.capital=15 simulation.paths=100",
	"two-maturities": "grid.income=5 transitory_sd=0.02 transitory.cells=7 maturing=0.2 long_maturing=0.08 grid.debt=9 grid.debt_max=0.42 " +
		"grid.long_debt=9 grid.long_debt_max=1.2 grid.long_debt_power=1.2",
}

// tiny shrinks an estimation further, since emulation is about 70 times as slow.
const tiny = small + " --workers=2 --set=grid.income=7 --set=grid.debt=24 --set=simulation.paths=2 --set=simulation.periods=2500" +
	" --set=solver.tolerance=1e-5 --set=solver.max_iterations=600"

func TestArm64GivesEveryPresetsMoments(t *testing.T) {
	there := arm64(t)
	type preset struct{ Name, Model string }
	for _, p := range decode[struct{ Presets []preset }](t, succeed(t, current, "presets", "--json")).Presets {
		t.Run(p.Name, func(t *testing.T) {
			t.Parallel()
			line := []string{"simulate", p.Name, "--threads=1", "--json"}
			if !*fullSize {
				line = append(line, setFlags(cmp.Or(coarse[p.Name], coarse[p.Model]))...)
			}
			wantSameBytes(t, succeed(t, current, line...), succeed(t, there, line...))
		})
	}
}

func TestArm64GivesTheOtherCommandsNumbers(t *testing.T) {
	there := arm64(t)
	eachRelease(t, func(t *testing.T) {
		for _, line := range []string{
			"bootstrap argentina --set=bootstrap.draws=200 --set=bootstrap.block_length=0 --set=data.series.output.detrend=hamilton(4,2) --set=data.from=1995Q1" + withData,
			"income argentina" + withData,
			"montecarlo" + tiny + " --set=inference.checks=false --set=inference.samples=0 --set=inference.resamples=0" +
				" --set=search.evaluations=12 --set=montecarlo.replications=2 --set=montecarlo.rounds=1",
			"sweep specs/greece.toml --workers=1 --over=commitment=0.9:0.95:3 --moment=welfare",
			"impulse specs/partial-default.toml",
			"predict specs/argentina.toml --debt=30" + withData,
		} {
			args := append(strings.Fields(line), "--json")
			t.Run(args[0], func(t *testing.T) { wantSameBytes(t, succeed(t, current, args...), succeed(t, there, args...)) })
		}
	})
}

// cutShort leaves a finished run as kill -9 would have left it near its end, and returns the evaluations that remain.
func cutShort(t *testing.T, dir string) int {
	t.Helper()
	journal := filepath.Join(dir, "journal.jsonl")
	lines := slices.Collect(bytes.Lines(read(t, journal)))
	lines = lines[:len(lines)*4/5]
	err := errors.Join(os.WriteFile(journal, bytes.Join(lines, nil), 0o666),
		os.Remove(filepath.Join(dir, "result.json")), os.Remove(filepath.Join(dir, "status.json")))
	if err != nil {
		t.Fatal(err)
	}
	return len(lines)
}

func TestArm64GivesAnEstimateAndResumesOne(t *testing.T) {
	there := arm64(t)
	eachRelease(t, func(t *testing.T) {
		line := strings.Fields("estimate" + tiny + withData + " --set=inference.rounds=1 --json")
		if *fullSize {
			line = []string{"estimate", "argentina", "--json"}
		}
		want := succeed(t, current, append(line, "--out=here")...)
		wantSameBytes(t, want, succeed(t, there, append(line, "--out=there")...))

		for dir, other := range map[string]program{"here": there, "there": current} {
			kept := cutShort(t, dir)
			wantSameBytes(t, want, succeed(t, other, "resume", dir, "--json"))
			if restored := decode[struct{ Restored int }](t, succeed(t, current, "status", dir, "--json")).Restored; restored < kept/2 {
				t.Errorf("the run begun %s reused %d of its %d evaluations", dir, restored, kept)
			}
		}
	})
}
