package report

import (
	"cmp"
	"regexp"
	"slices"
	"strings"

	"github.com/sovsmm/sovsmm/internal/report/chart"
	"github.com/sovsmm/sovsmm/internal/report/table"
	"github.com/sovsmm/sovsmm/spec"
)

// A label is what a paper calls a parameter or a moment. Either part may be empty.
type label struct{ words, symbol string }

func (l label) full() string {
	if l.words != "" && l.symbol != "" {
		return l.words + ",\u00a0" + l.symbol // a symbol never starts a line
	}
	return l.words + l.symbol
}

// short heads a column.
func (l label) short() string { return cmp.Or(l.symbol, l.words) }

// labels are by name. A terminal and CSV keep the names, which are what a user types.
type labels map[string]label

// newLabels covers a spec's parameters and moments, and some more moments.
func newLabels(s *spec.Spec, more ...string) labels {
	all := labels{lossName: {words: "Loss"}}
	for _, name := range slices.Concat(s.TargetNames(), s.Moments, more) {
		all[name] = label{words: momentWords(name)}
	}
	for _, name := range s.ParameterNames() {
		all[name] = label{words: table.Capital(words(name))}
		if l, ok := conventional[name]; ok {
			all[name] = l
		}
	}
	for name, text := range s.Labels {
		all[name] = label{text, all[name].symbol}
	}
	for name, symbol := range s.Symbols {
		all[name] = label{all[name].words, symbol}
	}
	return all
}

// conventional has the parameters whose names are not their words.
var conventional = map[string]label{
	"beta": {"Discount factor", "β"}, "rho": {"Persistence of income", "ρ"}, "innovation_sd": {words: "SD(innovation)"},
	"reentry": {words: "Re-entry"}, "risk_free_rate": {words: "Risk-free rate"},
}

var momentForms = []struct {
	form  *regexp.Regexp
	words string
}{
	{regexp.MustCompile(`^mean\((\w+)\)$`), "Mean $1"},
	{regexp.MustCompile(`^median\((\w+)\)$`), "Median $1"},
	{regexp.MustCompile(`^sd\((\w+)\)$`), "SD($1)"},
	{regexp.MustCompile(`^var\((\w+)\)$`), "Var($1)"},
	{regexp.MustCompile(`^autocorr\((\w+)\)$`), "Autocorr($1)"},
	{regexp.MustCompile(`^sd\((\w+)\)/sd\((\w+)\)$`), "SD($1) / SD($2)"},
	{regexp.MustCompile(`^corr\((\w+),(\w+)\)$`), "Corr($1, $2)"},
	{regexp.MustCompile(`^at_default\((\w+)\)$`), "$1 at default"},
	{regexp.MustCompile(`^overall\((\w+)\)$`), "Mean $1 in all periods"},
	{regexp.MustCompile(`^([A-Za-z_]+)$`), "$1"},
}

// momentWords leaves an expression of any other form as it is.
func momentWords(name string) string {
	for _, f := range momentForms {
		if f.form.MatchString(name) {
			return table.Capital(words(f.form.ReplaceAllString(name, f.words)))
		}
	}
	return name
}

// labelled puts the spec's labels in place of its names, and returns the document.
func (d *Document) labelled(s *spec.Spec, moments ...string) *Document {
	newLabels(s, moments...).apply(d)
	return d
}

func (l labels) apply(d *Document) {
	for _, block := range d.blocks() {
		if block.Table != nil {
			l.inTable(block.Table)
		} else if f := block.Figure; f != nil {
			f.Title, f.Data = l.of(f.Title, label.full), slices.Clone(f.Panels)
			for i := range f.Panels {
				l.inPanel(&f.Panels[i])
			}
		}
	}
}

// of replaces a name, alone or before its unit or a signed number.
func (l labels) of(text string, form func(label) string) string {
	name, rest, _ := strings.Cut(text, " ")
	if found, ok := l[name]; ok && (rest == "" || strings.ContainsAny(rest[:1], "(+-=")) {
		return form(found) + text[len(name):]
	}
	return text
}

func (l labels) inTable(t *table.Table) {
	for i, column := range t.Columns {
		if column.Verbatim {
			t.Columns[i].Label = l.of(column.Title, label.short)
		}
	}
	for _, row := range t.Rows {
		for i, cell := range row.Cells {
			if text := l.of(cell.Text, label.full); cell.IsWords() && text != cell.Text {
				row.Cells[i] = table.Labelled(text, cell.Text)
			}
		}
	}
}

func (l labels) inPanel(p *chart.Panel) {
	p.Title, p.Layers = l.of(p.Title, label.full), slices.Clone(p.Layers)
	for _, axis := range []*chart.Axis{&p.X, &p.Y} {
		axis.Label, axis.Categories = l.of(axis.Label, label.full), slices.Clone(axis.Categories)
		for i, name := range axis.Categories {
			axis.Categories[i] = l.of(name, label.full)
		}
	}
	for i, layer := range p.Layers {
		p.Layers[i].Label = l.of(layer.Label, label.short)
	}
}
