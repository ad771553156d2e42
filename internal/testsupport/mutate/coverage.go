package main

import (
	"bytes"
	"context"
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"time"
)

// A test is one top-level test, as it runs on the unedited code.
type test struct {
	Name  string
	CPU   time.Duration
	Fails bool
	// Reached has the lines that it runs in each file, as ranges.
	Reached map[string][][2]int
}

// A suite is the tests of the package in a directory.
type suite struct {
	dir   string
	tests []test
}

type suites struct {
	project
	work, module string
	all          []suite
}

func (s *suites) goTool(ctx context.Context, args ...string) (string, error) {
	command := exec.CommandContext(ctx, "go", args...)
	var problems bytes.Buffer
	command.Dir, command.Stderr = s.root, &problems
	output, err := command.Output()
	if err != nil {
		return "", fmt.Errorf("go %s: %w\n%s", args[0], err, &problems)
	}
	return strings.TrimSpace(string(output)), nil
}

// measure runs every test once, to find what it reaches and costs. One that fails already can notice nothing,
// so it is reported and takes no part.
func measure(ctx context.Context, p project, work string) (s *suites, err error) {
	s = &suites{project: p}
	if s.work, err = filepath.Abs(work); err != nil {
		return nil, err
	}
	if err := os.MkdirAll(s.work, 0o777); err != nil {
		return nil, err
	}
	if s.module, err = s.goTool(ctx, "list", "-m"); err != nil {
		return nil, err
	}
	packages, err := s.goTool(ctx, append([]string{"list", "-f", "{{if or .TestGoFiles .XTestGoFiles}}{{.ImportPath}}{{end}}"}, p.suites...)...)
	if err != nil {
		return nil, err
	}
	for importPath := range strings.FieldsSeq(packages) {
		if dir := strings.TrimPrefix(importPath, s.module+"/"); dir != p.ignored {
			tests, err := s.measureSuite(ctx, dir)
			if err != nil {
				return nil, fmt.Errorf("%s, with no edit: %w", dir, err)
			}
			s.all = append(s.all, suite{dir, tests})
		}
	}
	return s, nil
}

// measureSuite saves its findings under the test binary's hash, and so repeats no work until the code changes.
func (s *suites) measureSuite(ctx context.Context, dir string) (tests []test, err error) {
	binary, profile := filepath.Join(s.work, "covered.test"), filepath.Join(s.work, "profile")
	covered := "./" + strings.Join(s.sources, "/...,./") + "/..."
	if _, err := s.goTool(ctx, "test", "-c", "-vet=off", "-ldflags=-s -w", "-coverpkg", covered, "-o", binary, "./"+dir); err != nil {
		return nil, err
	}
	program, err := os.ReadFile(binary)
	if err != nil {
		return nil, err
	}
	saved := filepath.Join(s.work, fmt.Sprintf("%.8x.json", sha256.Sum256(program)))
	if text, err := os.ReadFile(saved); err == nil && json.Unmarshal(text, &tests) == nil {
		return tests, nil
	}
	names, _, err := s.runTests(ctx, binary, dir, time.Minute, "-test.list=^(Test|Example|Fuzz)", "-test.gocoverdir="+s.work)
	if err != nil {
		return nil, err
	}
	for name := range strings.FieldsSeq(names) {
		_, cpu, err := s.runTests(ctx, binary, dir, 10*time.Minute, "-test.run=^"+name+"$", "-test.coverprofile="+profile)
		if ctx.Err() != nil {
			return nil, ctx.Err()
		} else if err != nil {
			tests = append(tests, test{Name: name, Fails: true})
			continue
		}
		reached, err := s.readProfile(profile)
		if err != nil {
			return nil, err
		}
		tests = append(tests, test{Name: name, CPU: cpu, Reached: reached})
	}
	slices.SortStableFunc(tests, func(a, b test) int { return int((a.CPU - b.CPU).Milliseconds()) })
	text, err := json.Marshal(tests)
	if err != nil {
		return nil, err
	}
	return tests, os.WriteFile(saved, text, 0o666)
}

func (s *suites) readProfile(path string) (map[string][][2]int, error) {
	text, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	reached := map[string][][2]int{}
	for line := range strings.Lines(string(text)) {
		file, block, _ := strings.Cut(strings.TrimPrefix(line, s.module+"/"), ":")
		var first, last, count, unused int
		if _, err := fmt.Sscanf(block, "%d.%d,%d.%d %d %d", &first, &unused, &last, &unused, &unused, &count); err == nil && count > 0 {
			reached[file] = append(reached[file], [2]int{first, last})
		}
	}
	return reached, nil
}

// reaches reports whether the test runs any of a file's lines from first to last.
func (t test) reaches(file string, first, last int) bool {
	return slices.ContainsFunc(t.Reached[file], func(lines [2]int) bool { return lines[0] <= last && first <= lines[1] })
}
