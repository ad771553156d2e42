// Rewrite makes the packages that compute results give the same bits on every processor. It replaces
// calls to math and gonum by those of package portable, and rounds each product that the arm64 compiler
// would fuse into a sum. It prints what it cannot mend.
//
// Usage, from the top of the module: rewrite [-check] [PACKAGE...]
package main

import (
	"errors"
	"flag"
	"fmt"
	"os"
	"slices"
	"strings"

	"golang.org/x/tools/go/packages"
)

const (
	module       = "github.com/sovsmm/sovsmm"
	portablePath = module + "/internal/numeric/portable"
)

// exempt are the directories whose numbers reach no result: times, drawings, examples and tests.
var exempt = []string{
	"coordinator", "worker", "examples", "internal/cluster", "internal/compat", "internal/report", "internal/testsupport", "internal/tools",
}

// maxPasses bounds the passes. One rounding can uncover another fusion, of the sum's other operand.
const maxPasses = 6

func main() {
	check := flag.Bool("check", false, "change nothing, and fail if anything is not portable")
	flag.Parse()
	patterns := flag.Args()
	if len(patterns) == 0 {
		patterns = []string{"./..."}
	}
	findings, err := run(".", patterns, !*check)
	if err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(2)
	}
	if len(findings) > 0 {
		fmt.Println(strings.Join(findings, "\n"))
		fmt.Println("These give other bits on other processors. See docs/portability.md.")
		os.Exit(1)
	}
}

// run returns what is not portable, after mending what it can if write is set.
func run(dir string, patterns []string, write bool) ([]string, error) {
	for pass := 1; ; pass++ {
		files, paths, err := load(dir, patterns)
		if err != nil {
			return nil, err
		}
		findings, err := roundProducts(dir, files, paths)
		if err != nil {
			return nil, err
		}
		edited := false
		for _, f := range files {
			findings = append(findings, f.replaceCalls()...)
			if write && pass < maxPasses && len(f.edits) > 0 {
				edited, err = true, errors.Join(err, f.save())
			}
		}
		if !edited || err != nil {
			slices.Sort(findings)
			return slices.Compact(findings), err
		}
	}
}

func under(path, dir string) bool { return path == dir || strings.HasPrefix(path, dir+"/") }

func arm64() []string { return append(os.Environ(), "GOOS=linux", "GOARCH=arm64", "CGO_ENABLED=0") }

// load returns the files by the names that the compiler gives them, and their packages.
func load(dir string, patterns []string) (files map[string]*file, paths []string, err error) {
	named, err := packages.Load(&packages.Config{Dir: dir, Env: arm64(), Mode: packages.NeedName}, patterns...)
	if err != nil {
		return nil, nil, err
	}
	for _, p := range named {
		if !slices.ContainsFunc(exempt, func(dir string) bool { return under(p.PkgPath, module+"/"+dir) }) {
			paths = append(paths, p.PkgPath)
		}
	}
	if len(paths) == 0 {
		return nil, nil, fmt.Errorf("no package of %q computes results", patterns)
	}
	loaded, err := packages.Load(&packages.Config{Dir: dir, Env: arm64(), Mode: packages.LoadSyntax, BuildFlags: reportFusions}, paths...)
	if err != nil {
		return nil, nil, err
	}
	if packages.PrintErrors(loaded) > 0 {
		return nil, nil, errors.New("the packages do not compile")
	}
	files = map[string]*file{}
	for _, p := range loaded {
		for _, syntax := range p.Syntax {
			f := &file{pkg: p, syntax: syntax, tokens: p.Fset.File(syntax.Pos())}
			files[f.name()] = f
		}
	}
	return files, paths, nil
}
