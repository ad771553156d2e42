package cli

import (
	"bytes"
	"encoding/json"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"github.com/pelletier/go-toml/v2"

	"github.com/sovsmm/sovsmm/estimation"
	"github.com/sovsmm/sovsmm/internal/testsupport/testenv"
	"github.com/sovsmm/sovsmm/spec"
)

// outputOf runs a command that must end with the given status, and returns both of its streams.
func outputOf(t *testing.T, status int, args ...string) (stdout, stderr string) {
	t.Helper()
	var out, log bytes.Buffer
	if got := Run(t.Context(), args, &out, &log); got != status {
		t.Fatalf("%q ended with status %d, want %d:\n%s", args, got, status, &log)
	}
	return out.String(), log.String()
}

// bootstrapJSON is the part of the command's JSON that scripts rely on.
type bootstrapJSON struct {
	Moments        map[string]float64 `json:"moments"`
	StdErrors      map[string]float64 `json:"std_errors"`
	BlockLength    float64            `json:"block_length"`
	Covariance     [][]float64        `json:"covariance"`
	SpecCovariance [][]float64        `json:"spec_covariance"`
	Weights        [][]float64        `json:"weights"`
	Omitted        []string           `json:"omitted"`
}

func bootstrapOf(t *testing.T, args ...string) (b bootstrapJSON) {
	t.Helper()
	stdout, _ := outputOf(t, exitDone, append([]string{"bootstrap", "--json"}, args...)...)
	if err := json.Unmarshal([]byte(stdout), &b); err != nil {
		t.Fatal(err)
	}
	return b
}

func simulatedFile(t *testing.T) string {
	return filepath.Join(testenv.Root(t), "examples", "simulated.csv")
}

func scratchFile(t *testing.T, name, content string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

// The figures come from an independent implementation of Wang's (2015) bootstrap, with 50,000 draws.
func TestBootstrapOfArgentina(t *testing.T) {
	file := testenv.Shared(t, "data/argentina.csv")
	names := []string{"mean(spread)", "mean(debt)", "sd(consumption)/sd(output)", "corr(trade_balance,output)"}
	values := []float64{6.9692, 99.6967, 1.0934, -0.6609}
	for length, stdErrors := range map[float64][]float64{
		1: {0.740, 3.07, 0.0354, 0.110},
		4: {1.042, 6.61, 0.0536, 0.099},
		8: {1.050, 7.52, 0.0521, 0.087},
	} {
		b := bootstrapOf(t, "argentina", "--data", file, "--set", fmt.Sprint("bootstrap.block_length=", length))
		for i, name := range names {
			if math.Abs(b.Moments[name]-values[i]) > 5e-5 || math.Abs(b.StdErrors[name]/stdErrors[i]-1) > 0.03 || b.BlockLength != length {
				t.Errorf("%s is %v with standard error %v at length %v, want %v with %v at %v",
					name, b.Moments[name], b.StdErrors[name], b.BlockLength, values[i], stdErrors[i], length)
			}
			product := 0.0
			for k := range names {
				product += b.Weights[i][k] * b.Covariance[k][i]
			}
			if math.Abs(product-1) > 1e-9 {
				t.Errorf("the weights times the covariance have %v on the diagonal", product)
			}
		}
	}
}

func TestBootstrapGivesEachPresetsCovariance(t *testing.T) {
	for preset, file := range map[string]string{
		"argentina": "argentina.csv", "argentina-stated": "argentina.csv", "greece": "greece.csv",
		"chatterjee-eyigungor": "argentina.csv", "chatterjee-eyigungor-2012": "argentina.csv",
	} {
		got := bootstrapOf(t, preset, "--data", testenv.Shared(t, "data/"+file)).SpecCovariance
		s, err := spec.Load(preset, nil)
		if err != nil || len(s.Weighting.Covariance) != len(got) {
			t.Fatalf("%s does not hold a covariance of %d targets: %v", preset, len(got), err)
		}
		for i, row := range s.Weighting.Covariance {
			for j, stored := range row {
				if math.Abs(stored-got[i][j]) > 1e-5*math.Sqrt(got[i][i]*got[j][j]) {
					t.Errorf("%s holds %v in row %d, column %d, and the data give %v", preset, stored, i+1, j+1, got[i][j])
				}
			}
		}
	}
}

func TestBootstrapPrintsACovarianceThatASpecCanKeep(t *testing.T) {
	args := []string{
		"argentina", "--data", simulatedFile(t), "--moment", "sd(spread)", "--set", "bootstrap.draws=500", "--set", "weighting.covariance=",
		"--set", `target=[{moment="mean(debt)"}, {moment="default_frequency", value=3}, {moment="mean(spread)"}]`,
	}
	text, _ := outputOf(t, exitDone, append([]string{"bootstrap"}, args...)...)
	var pasted estimation.Config
	_, table, _ := strings.Cut(text, "in a spec:")
	if err := toml.Unmarshal([]byte(table), &pasted); err != nil {
		t.Fatal(err)
	}
	b := bootstrapOf(t, args...)
	c := b.Covariance
	want := [][]float64{{c[0][0], 0, c[0][1]}, {0, 0, 0}, {c[1][0], 0, c[1][1]}}
	if !reflect.DeepEqual(pasted.Weighting.Covariance, want) || !reflect.DeepEqual(b.SpecCovariance, want) {
		t.Errorf("printed %v, and %v in JSON, want %v", pasted.Weighting.Covariance, b.SpecCovariance, want)
	}
	if got := fmt.Sprint(pasted.Weighting.Moments); got != "[mean(debt) default_frequency mean(spread)]" {
		t.Errorf("the rows are named %s", got)
	}
	if len(b.Moments) != 3 || fmt.Sprint(b.Omitted) != "[default_frequency]" || !strings.Contains(text, "no series gives them: default_frequency") {
		t.Errorf("got %v without %v, and\n%s", b.Moments, b.Omitted, text)
	}
}

func TestBootstrapRefusals(t *testing.T) {
	file := simulatedFile(t)
	for message, args := range map[string][]string{
		"pass --data FILE":                 {},
		"nowhere.csv":                      {"--data", "nowhere.csv"},
		"--set bootstrap.block_length=36:": {"--data", file, "--set", "bootstrap.block_length=36"},
		`did you mean "spread"`:            {"--data", file, "--moment", "sd(spreads)"},
		"2*mean(debt)":                     {"--data", file, "--moment", "2*mean(debt)", "--set", "bootstrap.draws=100"},
		"the series runs from 1993Q1":      {"--data", file, "--set", "data.from=1990"},
	} {
		if _, stderr := outputOf(t, exitBadInput, append([]string{"bootstrap", "argentina"}, args...)...); !strings.Contains(stderr, message) {
			t.Errorf("%q: got %s, want %s", args, stderr, message)
		}
	}
}
