package cli

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/sovsmm/sovsmm/internal/testsupport/testenv"
)

// These are the five commands of docs/country.md. The settings only make them short.
func TestFromTwoDownloadsToACompiledDocument(t *testing.T) {
	downloads, pdflatex := testenv.Shared(t, "data/downloads"), testenv.Tool(t, "pdflatex")
	dir := t.TempDir()
	at := func(name string) string { return filepath.Join(dir, name) }
	short := strings.Fields("--set search.evaluations=60 --set grid.income=9 --set grid.income_split=1 --set grid.debt=25 --set simulation.paths=40 " +
		"--set inference.points=8 --set inference.seeds=8 --set inference.samples=60 --set inference.data_sets=100 --set inference.rounds=0 --set inference.checks=false")

	chosen, _ := outputOf(t, exitDone, "init", "argentina-converged", at("greece.toml"), "--country", "Greece",
		"--data", filepath.Join(downloads, "wdi_real_gdp.csv"), "--data", filepath.Join(downloads, "eurostat_public_debt.csv"))
	outputOf(t, exitDone, append([]string{"estimate", at("greece.toml"), "--out", at("baseline"), "--workers", "1"}, short...)...)
	outputOf(t, exitDone, "counterfactual", at("baseline"), "--change", "haircut=0.5", "--out", at("policy"), "--workers", "1")
	outputOf(t, exitDone, "report", at("baseline"), at("policy"), "--out", at("paper"))
	compile := exec.CommandContext(t.Context(), pdflatex, "-halt-on-error", "-interaction=nonstopmode", "report.tex")
	compile.Dir = at("paper")
	if log, err := compile.CombinedOutput(); err != nil {
		t.Fatalf("%v:\n%s", err, log[max(0, len(log)-2000):])
	}

	if !strings.Contains(chosen, "1995 to 2015") || !strings.Contains(chosen, "hp(6.25)") {
		t.Errorf("init says:\n%s", chosen)
	}
	var document strings.Builder
	parts, _ := filepath.Glob(at("paper/*/*.tex"))
	for _, part := range append(parts, at("paper/report.tex")) {
		text, err := os.ReadFile(part)
		if err != nil {
			t.Fatal(err)
		}
		document.Write(text)
	}
	for _, want := range []string{"Greece", "beta", "rho", "elfare"} {
		if !strings.Contains(document.String(), want) {
			t.Errorf("the document has no %s", want)
		}
	}
}
