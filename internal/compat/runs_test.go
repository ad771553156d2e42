package compat

import (
	"bytes"
	"path/filepath"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/sovsmm/sovsmm/internal/testsupport/testenv"
)

func wantState(t *testing.T, dir, want string) {
	t.Helper()
	if got := decode[struct{ State string }](t, succeed(t, current, "status", dir, "--json")).State; got != want {
		t.Errorf("%s is %s, want %s", dir, got, want)
	}
}

func TestAFinishedRunOpensAndKeepsItsResult(t *testing.T) {
	runs := map[string]string{"finished": "result.json", "extended": "result.json", "montecarlo": "montecarlo.json", "sweep": "sweep.json"}
	eachRelease(t, func(t *testing.T) {
		for name, result := range runs {
			t.Run(name, func(t *testing.T) {
				dir := filepath.Join("runs", name)
				saved := map[string][]byte{}
				for _, path := range append(glob(t, filepath.Join(dir, strings.TrimSuffix(result, ".json")+"*.json")), filepath.Join(dir, "spec.toml")) {
					saved[path] = read(t, path)
				}

				wantState(t, dir, "finished")
				if name != "sweep" {
					if text := succeed(t, current, "report", dir, "--figures=none"); regexp.MustCompile(`Inf\b|NaN|= ""`).Match(text) {
						t.Errorf("the report has a missing value:\n%s", text)
					}
					glob(t, filepath.Join(dir, "tables", "*.tex"))
				}
				printed := succeed(t, current, "resume", dir, "--workers=1", "--json")
				succeed(t, current, "resume", dir, "--workers=1")
				wantState(t, dir, "finished")

				if !reflect.DeepEqual(decode[any](t, printed), decode[any](t, saved[filepath.Join(dir, result)])) {
					t.Error("resume printed another result than the saved one")
				}
				for path, text := range saved {
					if !bytes.Equal(read(t, path), text) {
						t.Errorf("%s was altered", path)
					}
				}
			})
		}
	})
}

// wantResultOfFreshRun holds a continued run to one made by this program alone, which shows that no
// number of the release's was used unless this program would have computed it too.
func wantResultOfFreshRun(t *testing.T, dir string, flags ...string) {
	t.Helper()
	wantState(t, dir, "finished")
	fresh := filepath.Join(t.TempDir(), "fresh")
	succeed(t, current, append([]string{"estimate", filepath.Join(dir, "spec.toml"), "--out", fresh}, flags...)...)
	if !bytes.Equal(read(t, filepath.Join(dir, "result.json")), read(t, filepath.Join(fresh, "result.json"))) {
		t.Errorf("the result of %s differs from that of a fresh run of its spec", dir)
	}
}

func TestAnInterruptedRunFinishes(t *testing.T) {
	eachRelease(t, func(t *testing.T) {
		for name, flags := range map[string][]string{"interrupted": {"--workers=1"}, "interrupted-external": {"--workers=1", allowExample}} {
			t.Run(name, func(t *testing.T) {
				if slices.Contains(flags, allowExample) {
					testenv.Tool(t, "python3")
				}
				dir := filepath.Join("runs", name)
				wantState(t, dir, "interrupted")
				succeed(t, current, append([]string{"resume", dir}, flags...)...)
				wantResultOfFreshRun(t, dir, flags...)
			})
		}
	})
}

func TestExtendingARunKeepsItsEarlierResults(t *testing.T) {
	eachRelease(t, func(t *testing.T) {
		first, second := read(t, "runs/extended/result-before-extension-1.json"), read(t, "runs/extended/result.json")
		succeed(t, current, "resume", "runs/extended", "--extend=12", "--workers=1")
		if !bytes.Equal(read(t, "runs/extended/result-before-extension-1.json"), first) ||
			!bytes.Equal(read(t, "runs/extended/result-before-extension-2.json"), second) {
			t.Error("an earlier result was altered")
		}
		wantResultOfFreshRun(t, "runs/extended", "--workers=1")
	})
}
