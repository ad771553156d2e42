package data

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// written lists the files that testdata/write.py and write.R made with pandas, scipy, xlwt and R.
func written(tb testing.TB, pattern string) (paths []string) {
	tb.Helper()
	if paths, _ = filepath.Glob(filepath.Join("testdata", "written", pattern)); len(paths) == 0 {
		tb.Fatal("no file matches ", pattern)
	}
	return paths
}

func TestFilesThatOtherProgramsWrote(t *testing.T) {
	for _, path := range written(t, "*") {
		t.Run(filepath.Base(path), func(t *testing.T) {
			for name, want := range map[string]struct {
				first, step float64
				from        string
				count       int
			}{"output": {400, 1.25, "1958Q3", 12}, "spread": {-1, 0.5, "1959Q1", 10}} {
				sample := must(Load(Config{Source: Source{File: path}}, Request{PeriodsPerYear: 4, Names: []string{name}}))(t)
				values := make([]float64, want.count)
				for i := range values {
					values[i] = want.first + want.step*float64(i)
				}
				wantClose(t, sample.Series[0].Values, values, 0)
				if from := sample.Dates[0].String(); from != want.from {
					t.Errorf("%s starts in %s", name, from)
				}
			}
		})
	}
}

func TestStatasLabelsAreNames(t *testing.T) {
	for _, path := range written(t, "pandas_*.dta") {
		source := Source{File: path, Where: map[string]string{"country": "Perú", "note": "ñññ"}}
		if found := must(Inspect(source, "Real GDP"))(t).Tables[0].Series[0]; found.Column != "output" || len(found.Values) != 12 {
			t.Errorf("%s: got %+v", path, found)
		}
	}
}

// A download that broke off must not pass for a shorter series.
func TestABinaryFileThatIsCutShortIsRefusedOrWhole(t *testing.T) {
	for _, path := range slices.Concat(written(t, "*.dta"), written(t, "*.mat"), written(t, "xlwt.xls"), written(t, "*.ods"), written(t, "*.zip")) {
		content := string(must(os.ReadFile(path))(t))
		whole := brief(content, Source{}, "spread")
		for length := 1; length < len(content); length += 1 + len(content)/150 {
			if got := brief(content[:length], Source{}, "spread"); got != whole && strings.HasSuffix(got, "]") && !strings.Contains(got, " 1..12 ") {
				t.Fatalf("%s, cut at %d of %d bytes, gives %s", path, length, len(content), got)
			}
		}
	}
}
