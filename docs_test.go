package sovsmm

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/sovsmm/sovsmm/internal/testsupport/testenv"
)

// asCommand makes the test binary stand in for sovsmm.
const asCommand = "SOVSMM_TEST_AS_COMMAND"

func TestMain(m *testing.M) {
	if os.Getenv(asCommand) == "" {
		m.Run()
		return
	}
	if len(os.Args) > 1 && !slices.Contains(os.Args, "--help") {
		os.Args = append(os.Args, budget(os.Args[1])...)
	}
	Main()
}

// budget shortens the commands that evaluate a model many times, and changes nothing else.
func budget(command string) []string {
	var settings string
	switch command {
	case "estimate", "stderr", "montecarlo":
		settings = "search.evaluations=24 search.chains=2 grid.debt=41 simulation.paths=4 bootstrap.draws=500 montecarlo.replications=2 " +
			"inference.points=8 inference.seeds=8 inference.samples=50 inference.data_sets=40 inference.rounds=0 inference.checks=false"
	case "reproduce", "sweep":
		settings = "simulation.paths=2"
	}
	var flags []string
	for setting := range strings.FieldsSeq(settings) {
		flags = append(flags, "--set", setting)
	}
	return flags
}

// substitutes replace the tools that would build or test the project again. A make target must exist, and
// demo runs its sovsmm lines.
const substitutes = `
make() {
	"$MAKE" -n -C "$ROOT" "$@" > recipe.txt
	if [ "$1" = demo ]; then grep '^bin/sovsmm ' recipe.txt > demo.sh && sh -e demo.sh; fi
}
go() { :; }
git() { :; }
command -v pdflatex > /dev/null || pdflatex() { test -f "$1"; }
`

// blocks returns a page's code in one language.
func blocks(t *testing.T, page, language string) string {
	text, err := os.ReadFile(filepath.Join(testenv.Root(t), page))
	if err != nil {
		t.Fatal(err)
	}
	code := ""
	for _, block := range regexp.MustCompile("(?ms)^```"+language+"\n(.*?)^```$").FindAllSubmatch(text, -1) {
		code += string(block[1])
	}
	if code == "" {
		t.Fatalf("%s has no block of %s", page, language)
	}
	return code
}

// follow runs the pages' sh blocks in order, in a directory that has the examples and a sovsmm, and returns it.
func follow(t *testing.T, pages ...string) string {
	if runtime.GOOS == "windows" {
		t.Skip("the pages are written for a POSIX shell")
	}
	root, dir := testenv.Root(t), t.TempDir()
	self, err := os.Executable()
	if err == nil {
		err = os.CopyFS(filepath.Join(dir, "examples"), os.DirFS(filepath.Join(root, "examples")))
	}
	if err != nil {
		t.Fatal(err)
	}
	script := `mkdir bin; ln -s "$SELF" bin/sovsmm; ln -s . sovsmm; PATH="$PWD/bin:$PATH"` + substitutes + "set -v\n"
	for _, page := range pages {
		script += blocks(t, page, "sh")
	}
	run(t, dir, script, []string{asCommand + "=1", "SELF=" + self, "ROOT=" + root, "MAKE=" + testenv.Tool(t, "make"), "MAKEFLAGS="}, "sh", "-e")
	return dir
}

// run gives an interpreter a script as a file.
func run(t *testing.T, dir, script string, env []string, interpreter string, flags ...string) {
	t.Helper()
	path := filepath.Join(t.TempDir(), "script")
	if err := os.WriteFile(path, []byte(script), 0o666); err != nil {
		t.Fatal(err)
	}
	command := exec.CommandContext(t.Context(), interpreter, append(flags, path)...)
	command.Dir, command.Env = dir, append(os.Environ(), env...)
	if output, err := command.CombinedOutput(); err != nil {
		t.Fatalf("%v, after\n%s", err, output[max(0, len(output)-3000):])
	}
}

func exists(t *testing.T, dir string, patterns ...string) {
	t.Helper()
	for _, pattern := range patterns {
		if found, _ := filepath.Glob(filepath.Join(dir, pattern)); len(found) == 0 {
			t.Errorf("the commands wrote no %s", pattern)
		}
	}
}

func TestThePolicyPageRuns(t *testing.T) {
	exists(t, follow(t, "docs/counterfactual.md"), "paper/tables/counterfactual.tex", "paper/tables/estimates.tex")
}

func TestTheEquationsPageRunsAndItsReportPrintsThem(t *testing.T) {
	testenv.Tool(t, "patch")
	page, err := os.ReadFile(filepath.Join(follow(t, "docs/equations.md"), "mine", "report.html"))
	if err != nil || !strings.Contains(string(page), "  utility = utility - stigma") {
		t.Errorf("the report lacks the cost of default: %v", err)
	}
}

func TestTheCommandsInTheREADMERun(t *testing.T) {
	exists(t, follow(t, "README.md"), "runs/*/result.json", "runs/*/report.html")
}

func TestTheTutorialRunsAndItsResultsCanBeRead(t *testing.T) {
	dir := follow(t, "docs/tutorial.md")
	exists(t, dir, "baseline/report.html", "baseline/figures/price.svg", "paper/tables/estimates.tex", "paper/tables/moments.tex")
	for language, interpreter := range map[string]string{"python": "python3", "r": "Rscript"} {
		t.Run(language, func(t *testing.T) {
			if _, err := exec.LookPath(interpreter); err != nil {
				t.Skipf("needs %s, which is not installed", interpreter)
			} else if language == "r" && exec.Command(interpreter, "-e", "library(jsonlite)").Run() != nil {
				t.Skip("needs the R package jsonlite")
			}
			run(t, dir, blocks(t, "docs/reports.md", language), nil, interpreter)
		})
	}
}
