package compat

import (
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"
	"testing"
)

// fields is the shape of a JSON value. A key is a path and a type, as in "moments.mean(debt) number".
// The names in a list, of presets or parameters say, are promised too, as in "presets[].name =greece".
type fields map[string]bool

func fieldsOf(t *testing.T, text []byte) fields {
	f := fields{}
	f.add("", decode[any](t, text))
	delete(f, " object")
	return f
}

func (f fields) add(path string, value any) {
	kind := "null"
	switch value := value.(type) {
	case bool:
		kind = "bool"
	case float64:
		kind = "number"
	case string:
		kind = "string"
		if strings.HasSuffix(path, "[].name") {
			kind = "=" + value
		}
	case []any:
		kind = "list"
		for _, element := range value {
			f.add(path+"[]", element)
		}
	case map[string]any:
		kind = "object"
		for key, member := range value {
			f.add(strings.TrimPrefix(path+"."+key, "."), member)
		}
	}
	f[path+" "+kind] = true
}

func (f fields) hasPath(path string) bool {
	return slices.ContainsFunc([]string{"null", "bool", "number", "string", "list", "object"}, func(kind string) bool { return f[path+" "+kind] })
}

// occasional matches the fields that the release wrote only when a run met their case.
var occasional = regexp.MustCompile(`^(warnings\[\]|failures(\[\]|\..*)|inference\.short_of_minimum|inference\.refinements\[\]\.failure|` +
	`parameters\.\w+\.(on_bound|not_identified|unresolved(\..*)?)|draws\[\]\.failure|(.*\.)?verdicts\..*)$`)

// keeps reports whether a program that reads the field of the release can read these.
func (f fields) keeps(field string) bool {
	path, kind, _ := strings.Cut(field, " ")
	if f[field] || kind == "null" && f.hasPath(path) {
		return true
	}
	// A number, or a test with its numbers, is null where this run leaves it undefined.
	if f[path+" null"] && (kind == "number" || kind == "object") {
		return true
	}
	for end := range len(path) + 1 {
		if parent := path[:end]; end == len(path) || path[end] == '.' || path[end] == '[' {
			if end < len(path) && f[parent+" null"] || occasional.MatchString(parent) && !f.hasPath(parent) {
				return true
			}
		}
	}
	return false
}

// listFields returns a paragraph for each command line: the line, and the fields that it prints.
func listFields(t *testing.T, p program, lines []string) string {
	paragraphs := make([]string, len(lines))
	for i, line := range lines {
		paragraphs[i] = fmt.Sprintf("%s\n%s\n", line, strings.Join(slices.Sorted(maps.Keys(printedFields(t, p, line))), "\n"))
	}
	return strings.Join(paragraphs, "\n")
}

// printedFields runs a line that starts with the exit status that it must have.
func printedFields(t *testing.T, p program, line string) fields {
	t.Helper()
	words := strings.Fields(line)
	stdout, stderr, status := p(t, append(words[1:], "--json")...)
	if fmt.Sprint(status) != words[0] {
		t.Fatalf("%s: status %d\n%s", line, status, stderr)
	}
	return fieldsOf(t, stdout)
}

// corrected starts the fields that were a wrong result: a spec's stored coverage, repeated after the spec had changed.
const corrected = "inference.coverage."

func TestEveryCommandPrintsItsFields(t *testing.T) {
	eachRelease(t, func(t *testing.T) {
		for paragraph := range strings.SplitSeq(string(read(t, "fields.txt")), "\n\n") {
			lines := strings.Split(strings.TrimSpace(paragraph), "\n")
			t.Run(strings.Fields(lines[0])[1], func(t *testing.T) {
				now := printedFields(t, current, lines[0])
				for _, field := range lines[1:] {
					if !now.keeps(field) && !strings.HasPrefix(field, corrected) {
						t.Errorf("%s\nhas lost %s", lines[0], field)
					}
				}
			})
		}
	})
}

func TestAChangedFieldIsNoticed(t *testing.T) {
	then := fieldsOf(t, []byte(`{"loss": 1, "test": {"p": 0.5}, "list": [{"name": "a"}], "warnings": [{"code": "x"}]}`))
	for text, want := range map[string]bool{
		`{"loss": 2, "test": {"p": 1}, "list": [{"name": "b"}, {"name": "a"}], "warnings": [], "new": 1}`: true,
		`{"loss": null, "test": null, "list": [{"name": "a"}], "warnings": []}`:                           true,
		`{"test": {"p": 1}, "list": [{"name": "a"}], "warnings": []}`:                                     false,
		`{"loss": "2", "test": {"p": 1}, "list": [{"name": "a"}], "warnings": []}`:                        false,
		`{"loss": 2, "test": {}, "list": [{"name": "a"}], "warnings": []}`:                                false,
		`{"loss": 2, "test": {"p": 1}, "list": [{"name": "b"}], "warnings": []}`:                          false,
		`{"loss": 2, "test": {"p": 1}, "list": [{"name": "a"}], "warnings": ["x"]}`:                       false,
		`{"loss": 2, "test": {"p": 1}, "list": [{"name": "a"}], "warnings": null}`:                        false,
	} {
		now, got := fieldsOf(t, []byte(text)), true
		for field := range then {
			got = got && now.keeps(field)
		}
		if got != want {
			t.Errorf("%s: kept is %v", text, got)
		}
	}
}
