package data

import (
	"math"
	"strings"
	"testing"

	"github.com/sovsmm/sovsmm/data/detrend"
)

// inMemory returns a set of files, given as a name and a content in turn.
func inMemory(files ...string) *fileSet {
	l := newFileSet("")
	for i := 0; i < len(files); i += 2 {
		l.files = append(l.files, File{Path: files[i], Content: []byte(files[i+1])})
	}
	return l
}

// loadX loads the series x from one file, f, whose lines may be separated by " / ".
func loadX(content string, periodsPerYear int, x SeriesConfig) (*Sample, error) {
	c := Config{Source: Source{File: "f"}, Series: map[string]SeriesConfig{"x": x}}
	return load(c, Request{PeriodsPerYear: periodsPerYear, Names: []string{"x"}}, inMemory("f", strings.ReplaceAll(content, " / ", "\n")))
}

func must[T any](value T, err error) func(testing.TB) T {
	return func(tb testing.TB) T {
		tb.Helper()
		if err != nil {
			tb.Fatal(err)
		}
		return value
	}
}

func wantClose(t *testing.T, got, want []float64, tolerance float64) {
	t.Helper()
	if len(got) != len(want) {
		t.Fatalf("got %v, want %v", got, want)
	}
	for i := range got {
		if !(math.Abs(got[i]-want[i]) <= tolerance) {
			t.Fatalf("entry %d is %v, want %v", i, got[i], want[i])
		}
	}
}

func wantRefusal(t *testing.T, err error, part string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), part) {
		t.Errorf("got error %v\nwant one with %s", err, part)
	}
}

func wantWarning(t *testing.T, warnings []string, part string) {
	t.Helper()
	if all := strings.Join(warnings, "\n"); !strings.Contains(all, part) || part == "" && all != "" {
		t.Errorf("got warnings %q, want %q", warnings, part)
	}
}

var hp1600 = detrend.Filter{Method: detrend.HP, Smoothing: 1600}
