// Mutate tests the tests. It makes one small edit to the code at a time, without touching a file, and runs
// the tests that reach the edited line until one fails. Run it from the repository's top directory.
package main

import (
	"cmp"
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"os/signal"
	"path"
	"regexp"
	"slices"
	"strings"
)

// A project says what to edit, and which tests may notice.
type project struct {
	root string
	// sources are directories, with all beneath them. suites are patterns of packages.
	sources, suites []string
	// ignored is a directory that is neither edited nor tested, and namedOnly one from which no edit is drawn.
	ignored, namedOnly string
}

// The suites leave out the slower tests of the commands and the cluster.
var sovsmm = project{
	root:    ".",
	sources: []string{"estimation", "bootstrap", "moments", "solver", "model/internal", "internal/analysis/study"},
	suites:  []string{"./estimation/...", "./bootstrap/...", "./moments/...", "./solver/...", "./model/...", "./internal/analysis/...", "./spec/..."},
	ignored: "model/internal/external", namedOnly: "internal/analysis/study",
}

type options struct {
	seed  uint64
	count int
	least float64
	only  *regexp.Regexp
	named bool
	// work keeps the tests' coverage between runs.
	work string
}

func main() {
	o := options{only: regexp.MustCompile("")}
	flag.Uint64Var(&o.seed, "seed", 1, "picks the sample")
	flag.IntVar(&o.count, "count", 100, "edits in the sample")
	flag.Float64Var(&o.least, "least", 0.9, "share of them that must fail a test")
	flag.BoolVar(&o.named, "named", true, "also try the named edits, which must all fail a test")
	flag.StringVar(&o.work, "work", "bin/mutate", "directory for test binaries and their coverage")
	flag.Func("only", "draw only the edits whose description matches this regular expression", func(text string) (err error) {
		o.only, err = regexp.Compile(text)
		return err
	})
	flag.Parse()
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	err := run(ctx, sovsmm, o, os.Stdout)
	stop()
	if err != nil {
		fmt.Fprintln(os.Stderr, "mutate:", err)
		os.Exit(1)
	}
}

func run(ctx context.Context, p project, o options, out io.Writer) error {
	files, err := p.parse()
	if err != nil {
		return err
	}
	var named []edit
	if o.named {
		if named, err = namedEdits(files); err != nil {
			return err
		}
	}
	tests, err := measure(ctx, p, o.work)
	if err != nil {
		return err
	}
	try := func(e edit) (by string, err error) {
		by, err = tests.firstFailure(ctx, e)
		if err == nil {
			fmt.Fprintf(out, "%s:%d\n    %s\n    %s\n", e.file.path, e.line(), e.description, cmp.Or(by, "SURVIVED"))
		}
		return by, err
	}

	var failures []error
	for _, suite := range tests.all {
		for _, t := range suite.tests {
			if t.Fails {
				fmt.Fprintf(out, "%s: %s fails with no edit\n", suite.dir, t.Name)
				failures = append(failures, fmt.Errorf("%s fails with no edit", t.Name))
			}
		}
	}
	for _, e := range named {
		if by, err := try(e); err != nil {
			return fmt.Errorf("%s: %w", e.description, err)
		} else if by == "" || isRecorded(by) {
			failures = append(failures, fmt.Errorf("no test fails when %s", e.description))
		}
	}
	var score score
	for _, e := range shuffled(allEdits(files), o.seed) {
		if score.total().tried == o.count {
			break
		}
		if !o.only.MatchString(e.description) || path.Dir(e.file.path) == p.namedOnly {
			continue
		}
		if reason := equivalent[e.description]; reason != "" {
			fmt.Fprintf(out, "%s:%d\n    %s\n    set aside: %s\n", e.file.path, e.line(), e.description, reason)
			continue
		}
		switch by, err := try(e); {
		case errors.Is(err, errDoesNotCompile):
		case err != nil:
			return err
		default:
			score.add(e.file.path, by)
		}
	}
	score.print(out)
	if total := score.total(); float64(total.caught) < o.least*float64(total.tried) {
		failures = append(failures, fmt.Errorf("under %v%% of the edits fail a test", 100*o.least))
	}
	return errors.Join(failures...)
}

func topDirectory(file string) string {
	top, _, _ := strings.Cut(file, "/")
	return top
}

// A score has a tally for each top-level directory.
type score []tally

type tally struct {
	area                    string
	caught, byRecord, tried int
}

func (s *score) add(file, failure string) {
	area := topDirectory(file)
	at, found := slices.BinarySearchFunc(*s, area, func(t tally, area string) int { return strings.Compare(t.area, area) })
	if !found {
		*s = slices.Insert(*s, at, tally{area: area})
	}
	if (*s)[at].tried++; failure != "" {
		(*s)[at].caught++
	}
	if isRecorded(failure) {
		(*s)[at].byRecord++
	}
}

func (s *score) total() tally {
	total := tally{area: "in all"}
	for _, t := range *s {
		total.caught, total.byRecord, total.tried = total.caught+t.caught, total.byRecord+t.byRecord, total.tried+t.tried
	}
	return total
}

func (s *score) print(out io.Writer) {
	for _, t := range append(*s, s.total()) {
		fmt.Fprintf(out, "%s: %d of %d edits fail a test, %d of them only against recorded results\n", t.area, t.caught, t.tried, t.byRecord)
	}
}
