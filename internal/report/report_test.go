package report_test

import (
	"crypto/sha256"
	"encoding/csv"
	"encoding/json"
	"fmt"
	"html"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/sovsmm/sovsmm/results"
)

func records(t *testing.T, path string) [][]string {
	t.Helper()
	all, err := csv.NewReader(strings.NewReader(read(t, path))).ReadAll()
	if err != nil {
		t.Fatalf("%s: %v", path, err)
	}
	return all
}

func resultOf(t *testing.T, dir string) (r results.Estimate) {
	t.Helper()
	if err := json.Unmarshal([]byte(read(t, dir+"/result.json")), &r); err != nil {
		t.Fatal(err)
	}
	return r
}

func exact(x float64) string { return strconv.FormatFloat(x, 'g', -1, 64) }

func contains(t *testing.T, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			t.Errorf("no %q in %.1500s", part, text)
		}
	}
}

func TestEstimateEndsWithASummaryAndAWholeReport(t *testing.T) {
	summary := estimated(t)
	r, page := resultOf(t, "run"), read(t, "run/report.html")
	contains(t, summary, fmt.Sprintf("%.4f", r.Parameters["scale"].Estimate), "the test of fit", "Cite the 95% sets", filepath.Join("run", "report.html"))
	if contains(t, page, "The J test", "bootstrap with block length"); strings.Contains(summary, "J test") || strings.Count(summary, "Warning:") > 3 {
		t.Errorf("the summary has a second test of fit, or too many warnings:\n%s", summary)
	}
	var parts []string
	for _, match := range regexp.MustCompile(`<figure id="(.*?)"`).FindAllStringSubmatch(page, -1) {
		parts = append(parts, match[1])
	}
	for _, part := range strings.Fields("table-estimates table-intervals figure-intervals table-moments figure-fit figure-fit-cloud figure-confidence-set figure-search figure-loss-slices " +
		"table-sensitivity figure-sensitivity table-calibration figure-bootstrap-estimates figure-bootstrap-targets figure-data figure-price figure-value figure-states figure-default-episodes") {
		if !slices.Contains(parts, part) {
			t.Errorf("the page has no %s, only %s", part, parts)
		}
	}
	_, end, _ := strings.Cut(html.UnescapeString(page), "<h2>To repeat the run</h2>")
	contains(t, end, fmt.Sprintf("%x", sha256.Sum256([]byte(read(t, "R&D 50%.csv")))), read(t, "run/spec.toml"), "search.seed", "Version")
	if strings.Contains(page, "<script") || strings.Contains(page, `"refresh"`) || strings.Contains(page+summary, "NaN") {
		t.Error("the page has a script or a NaN, or still reloads")
	}
}

func TestExportedFilesHoldTheResultAndNoFormula(t *testing.T) {
	estimated(t)
	page := read(t, "run/report.html")
	var listed struct{ Tables, Figures []string }
	if err := json.Unmarshal([]byte(sovsmm(t, 0, "report", "run", "--figures", "svg", "--json")), &listed); err != nil {
		t.Fatal(err)
	}
	if read(t, "run/report.html") != page {
		t.Error("report writes another page than estimate did")
	}
	r := resultOf(t, "run")
	p := r.Parameters[hostile]
	interval := p.Intervals[r.Inference.Interval]
	want := []string{"'" + hostile, exact(p.Estimate), exact(*p.StdError), exact(interval.Low), exact(interval.High)}
	if got := records(t, "run/tables/estimates.csv")[1]; !slices.Equal(got, want) {
		t.Errorf("the first estimate is %q, want %q", got, want)
	}
	// The scaled sensitivities are the raw ones times the target's standard error over the estimate's.
	bar := records(t, "run/figures/sensitivity.csv")[1]
	if want := p.Sensitivity["mean(spread)"] * *r.Moments["mean(spread)"].StdError / *p.StdError; bar[6] != "mean(spread)" || bar[7] != exact(want) {
		t.Errorf("the first bar is %q, want %v", bar, want)
	}
	files, _ := filepath.Glob("run/*/*.*")
	if want := 1 + 3*len(listed.Tables) + 2*len(listed.Figures); len(files) != want {
		t.Errorf("there are %d files, want %d with the data: %s", len(files), want, files)
	}
	for _, file := range slices.DeleteFunc(files, func(file string) bool { return filepath.Ext(file) != ".csv" }) {
		for _, field := range slices.Concat(records(t, file)...) {
			if _, err := strconv.ParseFloat(field, 64); err != nil && field != "" && strings.ContainsAny(field[:1], "=+-@") {
				t.Errorf("%s has the formula %s", file, field)
			}
		}
	}
}

func TestComparisonHasAColumnForEachRun(t *testing.T) {
	estimated(t)
	sovsmm(t, 0, "estimate", "toy.toml", "--out", "fixed", "--set", "estimate.scale=", "--set", "scale=2", "--set", "shift=1")
	shown := sovsmm(t, 0, "report", "run", "fixed", "--figures", "none")
	free, fixed := resultOf(t, "run"), resultOf(t, "fixed")
	rows := records(t, "comparison/tables/estimates.csv")
	for _, want := range [][]string{
		{"parameter", "run", "fixed", "group"},
		{"scale", exact(free.Parameters["scale"].Estimate), "2", "estimates"},
		{"scale std. error", exact(*free.Parameters["scale"].StdError), "", "estimates"},
		{"shift", "0.5", "1", "estimates"},
		{"degrees of freedom", "1", "2", "fit"},
	} {
		if !slices.ContainsFunc(rows, func(row []string) bool { return slices.Equal(row, want) }) {
			t.Errorf("no row %q in %q", want, rows)
		}
	}
	spread := []string{"sd(spread)", "'" + hostile, exact(free.Moments["sd(spread)"].Data), exact(free.Moments["sd(spread)"].Model), exact(fixed.Moments["sd(spread)"].Model), "targeted"}
	if got := records(t, "comparison/tables/moments.csv")[2]; !slices.Equal(got, spread) {
		t.Errorf("got %q, want %q", got, spread)
	}
	contains(t, shown, fmt.Sprintf("%.4f*", fixed.Moments["sd(spread)"].Model), fmt.Sprintf("(%.4f)", *free.Parameters["scale"].StdError))

	sovsmm(t, 0, "stderr", "toy.toml", "--out", "later", "--set", "data.from=2002Q1")
	sovsmm(t, 0, "report", "run", "later", "--figures", "none")
	if got := records(t, "comparison/tables/moments.csv")[0]; !slices.Equal(got, []string{"moment", "unit", "run data", "run", "later data", "later", "group"}) {
		t.Errorf("runs on different data have the columns %q", got)
	}
}

func TestReportRefusesWhatItCannotTrustOrShouldNotReplace(t *testing.T) {
	estimated(t)
	refused := func(says string, args ...string) {
		t.Helper()
		contains(t, sovsmm(t, 2, append([]string{"report"}, args...)...), says)
	}
	// changed runs the check with one file altered.
	changed := func(path, from, to string, check func()) {
		t.Helper()
		original := read(t, path)
		write(t, path, strings.Replace(original, from, to, 1))
		check()
		write(t, path, original)
	}
	refused("one or more run directories")
	refused("not a run directory", ".")
	refused("--label", "run", "./run")
	refused("1 runs and 2 labels", "run", "--label", "a", "--label", "b")
	refused("choose another --out", "run", "run", "--label", "a", "--label", "b", "--out", "run")
	refused("pdf, svg and png", "run", "--figures", "eps")
	changed("run/result.json", `"version": 1`, `"version": 2`, func() { refused("has version 2", "run") })
	changed("run/result.json", `"scale": {`, `"other": {`, func() { refused("is damaged", "run") })
	changed("run/result.json", `{`, ``, func() { refused("is damaged", "run") })
	changed("run/spec.toml", "shift = 0.5", "shift = 0.6", func() { refused("has been changed", "run") })
	changed("run/data/R&D 50%.csv", "2000Q1,", "2000Q1,1", func() {
		contains(t, sovsmm(t, 0, "report", "run", "--figures", "none"), "The figures of the data are left out: they have been changed")
	})

	write(t, "report.tex", "my paper")
	write(t, "report.html", "my page")
	refused("was not written by sovsmm", "run", "--out", ".")
	contains(t, sovsmm(t, 2, "estimate", "toy.toml", "--out", "."), "was not written by sovsmm")
	if read(t, "report.tex")+read(t, "report.html") != "my papermy page" {
		t.Error("a user's own file was replaced")
	}

	if err := os.Remove("run/result.json"); err != nil {
		t.Fatal(err)
	}
	refused("sovsmm resume run", "run")
}

func TestSweepDrawsEachValueAgainstItsOwnPoint(t *testing.T) {
	t.Chdir(t.TempDir())
	if err := writeToy("."); err != nil {
		t.Fatal(err)
	}
	// With no noise the toy's mean is 4 plus shift.
	for dir, over := range map[string][]string{
		"curve": {"shift=3,1,2"}, "curves": {"simulation.seed=1,2", "shift=3,1,2"}, "map": {"shift=1:7:7", "simulation.seed=1:7:7"},
	} {
		args := []string{"sweep", "toy.toml", "--set", "scale=0", "--moment", "mean(spread)", "--figures", "svg", "--out", dir}
		for _, axis := range over {
			args = append(args, "--over", axis)
		}
		sovsmm(t, 0, args...)
		files, _ := filepath.Glob(dir + "/figures/*.csv")
		marks, points := records(t, files[0])[1:], records(t, dir+"/tables/sweep.csv")[1:]
		if len(marks) != len(points) {
			t.Errorf("%s has %d marks for %d points", dir, len(marks), len(points))
		}
		for _, mark := range marks {
			shift, _ := strconv.ParseFloat(mark[5], 64)
			if dir == "map" {
				shift += 0.5 // from the cell's edge
			}
			if mark[3] != "shift" || mark[len(mark)-1] != exact(4+shift) {
				t.Errorf("%s has the mark %q", dir, mark)
			}
		}
	}
}
