package country

import (
	"bytes"
	"cmp"
	"fmt"
	"maps"
	"reflect"
	"slices"
	"strings"

	"github.com/pelletier/go-toml/v2"

	"github.com/sovsmm/sovsmm/spec"
)

// A tree is TOML whose keys depend on the model.
type tree map[string]any

func parseTree(text []byte) (tree, error) {
	t := tree{}
	return t, toml.Unmarshal(text, &t)
}

// at returns the table that holds a dotted key, and the key's last part.
func (t tree) at(key string) (map[string]any, string) {
	parts := strings.Split(key, ".")
	table := map[string]any(t)
	for _, part := range parts[:len(parts)-1] {
		table, _ = table[part].(map[string]any)
	}
	return table, parts[len(parts)-1]
}

func (t tree) get(key string) any {
	table, name := t.at(key)
	return table[name]
}

func (t tree) has(key string) bool { return t.get(key) != nil }

func (t tree) number(key string) (float64, bool) {
	if whole, ok := t.get(key).(int64); ok {
		return float64(whole), true
	}
	x, ok := t.get(key).(float64)
	return x, ok
}

func (t tree) remove(keys ...string) {
	for _, key := range keys {
		table, name := t.at(key)
		delete(table, name)
	}
}

func treeOf(s *spec.Spec) (tree, error) {
	text, err := s.Encode()
	if err != nil {
		return nil, err
	}
	return parseTree(text)
}

// presetMark starts the comment on each figure that still describes the preset's country.
const presetMark = "PRESET"

// A writer leaves out the keys that neither the preset nor the adapter gave, so that they follow the defaults.
type writer struct {
	*adapter
	text bytes.Buffer
	// before is the preset with its defaults filled in.
	before tree
}

func (a *adapter) write() error {
	preset, err := spec.Load(a.Preset, nil)
	if err != nil {
		return err
	}
	w := &writer{adapter: a}
	if w.before, err = treeOf(preset); err != nil {
		return err
	}
	final, err := a.spec.With(slices.Concat(a.settings, a.Overrides)...)
	if err != nil {
		return err
	}
	whole, err := treeOf(final)
	if err != nil {
		return err
	}
	fmt.Fprintf(&w.text, "# Written by sovsmm init from the preset %s. A period is a %s.\n", a.Preset, periodName(a.frequency))
	fmt.Fprintf(&w.text, "# A figure marked %s was chosen for that preset's country, and not from your data: check each.\n", presetMark)
	w.table("", "", whole, []string{"version", "model", "title", "moments"})
	first := []string{"data", "parameters", "derived", "estimate", "target", "weighting", "simulation"}
	for _, name := range ordered(whole, first) {
		switch value := whole[name].(type) {
		case map[string]any:
			w.table("["+name+"]", name+".", value, slices.Concat(final.ParameterNames(), []string{"file", "from", "to", "sample"}))
		case []any:
			for i := 0; name == "target" && i < len(value); i++ {
				target, _ := value[i].(map[string]any)
				w.table("[[target]]", fmt.Sprintf("target[%d].", i+1), target, []string{"moment", "value"})
			}
		}
	}
	// What was written must be what was meant.
	again, err := spec.Parse("the new spec", w.text.Bytes(), nil)
	if err != nil {
		return err
	}
	read, err := treeOf(again)
	if err != nil {
		return err
	}
	for _, name := range ordered(whole, first) {
		if !reflect.DeepEqual(read[name], whole[name]) {
			return fmt.Errorf("%s of preset %s was written as %s, not %s: copy the preset without --data, and edit it",
				name, a.Preset, literal(read[name]), literal(whole[name]))
		}
	}
	a.Text = w.text.Bytes()
	return nil
}

func ordered(table map[string]any, first []string) []string {
	rank := func(key string) int { return cmp.Or(slices.Index(first, key)+1, len(first)+1) }
	return slices.SortedFunc(maps.Keys(table), func(a, b string) int { return cmp.Or(rank(a)-rank(b), cmp.Compare(a, b)) })
}

func isEmpty(value any) bool {
	v := reflect.ValueOf(value)
	return v.IsZero() || (v.Kind() == reflect.Slice || v.Kind() == reflect.Map) && v.Len() == 0 || value == "none"
}

// cleared lists the tables that start afresh, in which a key is written unless it is empty.
var cleared = []string{"data.", "target[", "estimate.", "weighting.", "simulation.detrend"}

func (w *writer) needs(key string, value any) bool {
	if slices.ContainsFunc(cleared, func(prefix string) bool { return strings.HasPrefix(key, prefix) }) {
		return !isEmpty(value) || strings.HasSuffix(key, ".value")
	}
	if strings.HasPrefix(key, "bootstrap.") || !w.written.has(key) && isEmpty(value) && !strings.HasPrefix(key, "parameters.") {
		return w.given(key)
	}
	return w.written.has(key) || w.given(key) || key != "inference.points" && !reflect.DeepEqual(value, w.before.get(key))
}

// literal writes a value on one line.
func literal(value any) string {
	var text bytes.Buffer
	_ = toml.NewEncoder(&text).SetTablesInline(true).Encode(map[string]any{"v": value}) // the value was read from TOML
	return strings.TrimSpace(strings.TrimPrefix(text.String(), "v = "))
}

func (w *writer) table(header, prefix string, table map[string]any, first []string) {
	const commentColumn = 28
	var lines []string
	var series map[string]any
	if prefix == "data." { // a model may have a table of that name too
		series, _ = table["series"].(map[string]any)
	}
	for _, name := range ordered(table, first) {
		key, value := prefix+name, table[name]
		if _, isTable := value.(map[string]any); prefix == "" && (isTable || name == "target") || key == "data.series" || !w.needs(key, value) {
			continue
		}
		line, comment := name+" = "+literal(value), w.notes[key]
		if list, _ := value.([]any); key == "moments" && len(list) > 0 {
			line = "moments = [  # reported beside the targets"
			for _, moment := range list {
				line += "\n  " + literal(moment) + ","
			}
			line += "\n]"
		}
		kept := w.kept[key] && !w.given(key)
		if w.given(key) {
			comment = "as you set it"
		}
		if _, noted := w.notes[key]; (noted || w.given(key)) && !strings.HasPrefix(comment, "only a start") {
			w.Choices = append(w.Choices, Choice{key, strings.Trim(literal(value), "'"), comment, kept})
		}
		if kept {
			comment = strings.TrimSuffix(presetMark+": "+comment, ": ")
		}
		if comment != "" {
			line = fmt.Sprintf("%-*s  # %s", commentColumn, line, comment)
		}
		lines = append(lines, line)
	}
	if len(lines) > 0 {
		w.text.WriteString(strings.Replace("\n"+header+"\n", "\n\n", "", 1) + strings.Join(lines, "\n") + "\n")
	}
	for _, name := range slices.Sorted(maps.Keys(series)) {
		own, _ := series[name].(map[string]any)
		key := "data.series." + name
		w.table(strings.TrimSuffix("["+key+"]  # "+w.notes[key], "  # "), key+".", own, []string{"file", "sheet", "where", "column", "formula", "log"})
	}
}
