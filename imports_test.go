package sovsmm

import (
	"go/parser"
	"go/token"
	"io/fs"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
)

const module = "github.com/sovsmm/sovsmm"

// layers orders the directories from the top. A package may import those of its own layer and below.
// It belongs to the longest entry that it is under, and "." is the root package alone.
var layers = [][]string{
	{"cmd", "examples", "clients", "internal/compat", "internal/testsupport", "internal/tools"},
	{"."},
	{"internal/cli"},
	{"internal/report", "internal/analysis"},
	{"coordinator", "worker", "internal/cluster"},
	{"results"},
	{"spec"},
	{"estimation", "bootstrap", "model/evaluation", "model/families", "model/internal", "internal/analysis/diagnose/solved"},
	{"solver", "moments", "data", "internal/numeric"},
	// The interfaces that a model implements, which the blocks of solvers and sampling speak too.
	{"model", "proto"},
	{"internal/input", "internal/numeric/portable", "internal/screen", "internal/spare"},
}

// forbidden lists the imports that the layers would allow and the design does not.
var forbidden = map[string][]string{
	"estimation": {"model", "solver", "data", "proto", "net", "os", "google.golang.org/grpc"},
	"bootstrap":  {"model", "solver", "proto", "net", "os", "google.golang.org/grpc"},
	"model":      {"estimation", "bootstrap", "proto"},
	"data":       {"model", "solver", "moments", "proto"},
	"worker":     {"coordinator"},
}

func under(path, dir string) bool { return path == dir || strings.HasPrefix(path, dir+"/") }

func layerOf(t *testing.T, dir string) int {
	layer, longest := -1, 0
	for i, entries := range layers {
		for _, entry := range entries {
			if under(dir, entry) && len(entry) > longest {
				layer, longest = i, len(entry)
			}
		}
	}
	if layer < 0 {
		t.Fatalf("%s is in no layer", dir)
	}
	return layer
}

func TestImportsPointOneWay(t *testing.T) {
	err := filepath.WalkDir(".", func(path string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return err
		case entry.IsDir() && slices.Contains([]string{".git", "bin", "deploy", "testdata"}, entry.Name()):
			return filepath.SkipDir
		case !strings.HasSuffix(path, ".go") || strings.HasSuffix(path, "_test.go"):
			return nil
		}
		file, err := parser.ParseFile(token.NewFileSet(), path, nil, parser.ImportsOnly)
		if err != nil {
			return err
		}
		for _, spec := range file.Imports {
			imported, _ := strconv.Unquote(spec.Path.Value)
			checkImport(t, filepath.ToSlash(path), imported)
		}
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
}

func checkImport(t *testing.T, file, imported string) {
	from := filepath.ToSlash(filepath.Dir(file))
	if under(imported, module) {
		imported = filepath.ToSlash(filepath.Clean("." + strings.TrimPrefix(imported, module)))
		if layerOf(t, imported) < layerOf(t, from) {
			t.Errorf("%s imports %s, which is above it", file, imported)
		}
	}
	top, _, _ := strings.Cut(from, "/")
	if slices.ContainsFunc(forbidden[top], func(dir string) bool { return under(imported, dir) }) {
		t.Errorf("%s imports %s, of which %s must know nothing", file, imported, top)
	}
}
