// Package reproduce recomputes published tables, and judges each cell by one rule.
//
// A table is a TOML file in tables/, named for its authors and its number, so a paper is added with no code.
package reproduce

import (
	"bytes"
	"cmp"
	"embed"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/pelletier/go-toml/v2"

	"github.com/sovsmm/sovsmm/internal/input/suggest"
	"github.com/sovsmm/sovsmm/spec"
)

//go:embed tables/*.toml
var files embed.FS

// A Table is published figures, and how to compute each.
type Table struct {
	Name    string `toml:"-"`
	Version int    `toml:"version"`
	// Source is as in "Wang (2015), table A.7".
	Source string `toml:"source"`
	Title  string `toml:"title"`
	// Note says what is known about the cells that differ.
	Note string `toml:"note"`
	// Economy is what the columns share.
	Economy
	Columns []Column `toml:"column"`
	Rows    []Row    `toml:"row"`
}

// An Economy is a preset with overrides.
type Economy struct {
	Preset string   `toml:"preset"`
	Set    []string `toml:"set"`
}

// A Column adds its overrides to the table's, and may have another preset.
type Column struct {
	Label string `toml:"label"`
	Economy
}

// A Row is one quantity, of which exactly one of Moment, Estimate, StdError and Seconds says the kind.
type Row struct {
	Label  string `toml:"label"`
	Moment string `toml:"moment"`
	// Estimate is a parameter, to be estimated from the preset's targets.
	Estimate string `toml:"estimate"`
	// StdError is a parameter, whose standard error is taken at the preset's values.
	StdError string `toml:"std_error"`
	// Seconds is the time of one solve on one thread.
	Seconds bool `toml:"seconds"`
	// Set is overrides for this row alone.
	Set []string `toml:"set"`
	// Paper has each column's figure as printed, since its last digit sets its precision. "" is no figure.
	Paper []string `toml:"paper"`
}

// Names lists the tables, with numbers in their order.
func Names() []string {
	entries, _ := files.ReadDir("tables") // embedded, so it is there
	names := make([]string, len(entries))
	for i, entry := range entries {
		names[i] = strings.TrimSuffix(entry.Name(), ".toml")
	}
	slices.SortFunc(names, func(a, b string) int {
		stem := func(name string) string { return strings.TrimRight(name, "0123456789") }
		return cmp.Or(strings.Compare(stem(a), stem(b)), cmp.Compare(len(a), len(b)), strings.Compare(a, b))
	})
	return names
}

// Select returns the tables that any of the words names: in full, by its start as in "wang" or "wang-b",
// by its number as in "A.7", or by its preset. No words select every table.
func Select(words ...string) ([]Table, error) {
	var tables []Table
	used := make([]bool, len(words))
	for _, name := range Names() {
		table, err := load(name)
		if err != nil {
			return nil, err
		}
		selected := len(words) == 0
		for i, word := range words {
			if table.answersTo(word) {
				selected, used[i] = true, true
			}
		}
		if selected {
			tables = append(tables, table)
		}
	}
	if at := slices.Index(used, false); at >= 0 {
		return nil, errors.New(suggest.Unknown("table", words[at], Names()))
	}
	return tables, nil
}

func (t Table) answersTo(word string) bool {
	word = strings.ToLower(strings.ReplaceAll(word, ".", ""))
	if slices.Contains(Names(), word) {
		return word == t.Name
	}
	return word != "" && (strings.HasPrefix(t.Name, word) || strings.HasSuffix(t.Name, "-"+word) || word == t.Preset)
}

func load(name string) (Table, error) {
	table := Table{Name: name}
	text, err := files.ReadFile("tables/" + name + ".toml")
	if err == nil {
		err = toml.NewDecoder(bytes.NewReader(text)).DisallowUnknownFields().Decode(&table)
	}
	if err = cmp.Or(err, table.validate()); err != nil {
		return Table{}, fmt.Errorf("table %s: %w", name, err)
	}
	table.Note = strings.Join(strings.Fields(table.Note), " ")
	return table, nil
}

func (t Table) validate() error {
	if t.Version != 1 || t.Source == "" || len(t.Rows) == 0 {
		return errors.New("needs version = 1, a source and rows")
	}
	for _, row := range t.Rows {
		kinds := slices.DeleteFunc([]bool{row.Moment != "", row.Estimate != "", row.StdError != "", row.Seconds}, func(is bool) bool { return !is })
		if len(kinds) != 1 || len(row.Paper) != len(t.Columns) {
			return fmt.Errorf("row %q needs one kind, and a figure for each of the %d columns", row.Label, len(t.Columns))
		}
		for _, printed := range row.Paper {
			if _, err := strconv.ParseFloat(printed, 64); err != nil && printed != "" {
				return fmt.Errorf("row %q: %q is not a number", row.Label, printed)
			}
		}
	}
	return nil
}

// Spec returns the economy of a column, with further overrides.
func (t Table) Spec(column Column, overrides ...string) (*spec.Spec, error) {
	return spec.Load(cmp.Or(column.Preset, t.Preset), slices.Concat(t.Set, column.Set, overrides))
}
