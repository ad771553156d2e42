package spec

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/pelletier/go-toml/v2"
	"github.com/pelletier/go-toml/v2/unstable"

	"github.com/sovsmm/sovsmm/internal/input/textfile"
	"github.com/sovsmm/sovsmm/model"
)

// An Error is a fault in a spec or an override, with its place.
type Error struct {
	// Place is a file and line, or an override. It may be empty.
	Place  string
	Reason string
}

func (e *Error) Error() string {
	if e.Place == "" {
		return e.Reason
	}
	return e.Place + ": " + e.Reason
}

// aboutEquation matches a failure that quotes a setting. It has travelled as text.
var aboutEquation = regexp.MustCompile(`^invalid parameters: ([a-z]+\.[\pL\d_]+): "`)

// Locate gives a [model.SettingError], or a failure that quotes an equation, the line or override that it is
// about. Other errors pass through.
func (s *Spec) Locate(err error) error {
	var bad *model.SettingError
	if !errors.As(err, &bad) {
		if parts := aboutEquation.FindStringSubmatch(fmt.Sprint(err)); parts != nil {
			return fmt.Errorf("%s: %w", s.origin.place(parts[1]), err)
		}
		return err
	}
	return &Error{Place: s.origin.place(bad.Key), Reason: err.Error()}
}

// An origin is where a spec's settings came from.
type origin struct {
	name string
	text []byte
	// rewritten text is not what the user has, so its line numbers would mislead.
	rewritten bool
	overrides []override
	// valued are the overrides that give a target a value, each under its moment.
	valued []override
}

type override struct{ key, text string }

// within reports whether key is outer, or is a part of it.
func within(key, outer string) bool {
	rest, ok := strings.CutPrefix(key, outer)
	return ok && (rest == "" || rest[0] == '.' || rest[0] == '[')
}

func (o *origin) place(key string) string {
	for _, set := range slices.Backward(o.overrides) {
		if within(key, set.key) || within(set.key, key) {
			return "--set " + set.text
		}
	}
	if line := o.line(key); line > 0 && !o.rewritten {
		return fmt.Sprintf("%s:%d", o.name, line)
	}
	return o.name
}

// line returns the line of a key, or failing that of the nearest table around it, or zero.
func (o *origin) line(key string) int {
	var parser unstable.Parser
	parser.Reset(o.text)
	arrays := map[string]int{}
	header, line, matched := "", 0, 0
	for parser.NextExpression() {
		node := parser.Expression()
		path := ""
		if node.Kind == unstable.KeyValue {
			path = header
		}
		var last unstable.Range
		for parts := node.Key(); parts.Next(); {
			path, last = join(path, string(parts.Node().Data)), parts.Node().Raw
		}
		if node.Kind == unstable.ArrayTable {
			arrays[path]++
			path = element(path, arrays[path]-1)
		}
		if node.Kind != unstable.KeyValue {
			header = path
		}
		if within(path, key) {
			return parser.Shape(last).Start.Line
		}
		if within(key, path) && len(path) > matched {
			line, matched = parser.Shape(last).Start.Line, len(path)
		}
	}
	return line
}

// syntaxError adds the likely cause, where the TOML library's words would not suggest it.
func (o *origin) syntaxError(err error, encoding string) error {
	place, reason := o.name, strings.TrimPrefix(err.Error(), "toml: ")
	var syntax *toml.DecodeError
	if errors.As(err, &syntax) {
		line, column := syntax.Position()
		place = fmt.Sprintf("%s:%d:%d", o.name, line, column)
		lines := strings.Split(string(o.text), "\n")
		switch text := lines[min(max(line, 1), len(lines))-1]; {
		case encoding == textfile.Legacy && strings.ContainsFunc(text, func(r rune) bool { return r > unicode.MaxASCII }):
			reason += ". The file is not UTF-8: save it as UTF-8"
		case strings.ContainsAny(text, "\u00a0\u202f“”‘’−–"):
			reason = "the line has a no-break space, a curly quote or a long dash, as pasted text often does: type it again"
		case strings.HasPrefix(strings.TrimSpace(text), "```"):
			reason = "the line is the fence of a Markdown code block: delete it"
		case strings.Contains(text, `\`):
			reason += ". Put a path with backslashes in single quotes"
		}
	}
	return &Error{Place: place, Reason: "not valid TOML: " + reason}
}

// apply sets KEY=VALUE in the tree. A key with no dot is a parameter, and an empty value removes the key.
func (o *origin) apply(tree table, text string) error {
	if strings.HasPrefix(text, "target.") || strings.HasPrefix(text, "target[") {
		return o.applyTarget(tree, text)
	}
	key, literal, ok := strings.Cut(text, "=")
	key, literal = strings.TrimSpace(key), strings.TrimSpace(literal)
	path := strings.Split(key, ".")
	if !ok || slices.Contains(path, "") {
		return &Error{Place: "--set " + text, Reason: "write KEY=VALUE, as in beta=0.95 or grid.debt=401"}
	}
	if len(path) == 1 && !slices.Contains([]string{"title", "moments", "target", "estimate"}, key) {
		path = []string{"parameters", key}
	}
	o.overrides = append(o.overrides, override{strings.Join(path, "."), text})
	name := path[len(path)-1]
	// A parameter is either given or derived, and the override decides which.
	if other := map[string]string{"parameters": "derived", "derived": "parameters"}[path[0]]; other != "" && literal != "" {
		if entries, ok := tree[other].(table); ok {
			delete(entries, name)
		}
	}
	for _, outer := range path[:len(path)-1] {
		if tree[outer] == nil {
			tree[outer] = table{}
		}
		if tree, ok = tree[outer].(table); !ok {
			return &Error{Place: "--set " + text, Reason: outer + " is not a table"}
		}
	}
	if literal != "" {
		tree[name] = parseValue(literal)
		return nil
	}
	if _, ok := tree[name]; !ok {
		return &Error{Place: "--set " + text, Reason: "an empty value removes a key, and the spec has no " + key}
	}
	delete(tree, name)
	return nil
}

// parseValue reads a TOML value. Anything else is text, so that a shell's user need not quote twice.
func parseValue(literal string) any {
	candidates := []string{literal}
	if digits, ok := strings.CutPrefix(strings.TrimPrefix(literal, "-"), "."); ok {
		candidates = append(candidates, strings.TrimSuffix(literal, "."+digits)+"0."+digits)
	}
	for _, candidate := range candidates {
		var holder struct{ Value any }
		if toml.Unmarshal([]byte("Value = "+candidate), &holder) == nil && holder.Value != nil {
			return holder.Value
		}
	}
	return literal
}
