package table

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

// LaTeX returns a table environment, which needs the booktabs package alone. Its label is tab:NAME.
func (t *Table) LaTeX() string {
	var text strings.Builder
	line := func(cells []string) { fmt.Fprintf(&text, "%s \\\\\n", strings.Join(cells, " & ")) }
	fmt.Fprintf(&text, "\\begin{table}[htbp]\n\\centering\\small\n\\caption{%s}\n\\label{tab:%s}\n\\smallskip\n", EscapeLaTeX(t.Title), t.Name)
	fmt.Fprintf(&text, "\\begin{tabular}{%s}\n\\toprule\n", t.alignment())
	line(texts(t.Columns, t.latexHeading))
	text.WriteString("\\midrule\n")
	for i, row := range t.Rows {
		if row.Group == "" {
			line(texts(t.Filled(row), Cell.latex))
			continue
		}
		if i > 0 {
			text.WriteString("\\addlinespace\n")
		}
		line([]string{fmt.Sprintf(`\multicolumn{%d}{l}{\emph{%s}}`, len(t.Columns), EscapeLaTeX(Capital(row.Group)))})
	}
	text.WriteString("\\bottomrule\n\\end{tabular}\n")
	if len(t.Notes) > 0 {
		fmt.Fprintf(&text, "\\par\\smallskip\n\\parbox{0.9\\linewidth}{\\footnotesize\\emph{Notes:} %s}\n", EscapeLaTeX(strings.Join(t.Notes, " ")))
	}
	text.WriteString("\\end{table}\n")
	return text.String()
}

// latexHeading stacks the words of a long heading, so that it does not widen a column of numbers.
func (t *Table) latexHeading(c Column) string {
	const longest, fewColumns = 14, 4
	lines := Wrap(c.Heading(), longest)
	if c.Left || len(lines) < 2 || len(t.Columns) <= fewColumns {
		return EscapeLaTeX(c.Heading())
	}
	return `\begin{tabular}[b]{@{}r@{}}` + strings.Join(texts(lines, EscapeLaTeX), `\\`) + `\end{tabular}`
}

// Wrap breaks text at spaces into lines of at most the given width, where its words allow.
func Wrap(text string, columns int) []string {
	var lines []string
	for word := range strings.FieldsSeq(OneLine(text)) {
		if last := len(lines) - 1; last >= 0 && width.StringWidth(lines[last]+" "+word) <= columns {
			lines[last] += " " + word
		} else {
			lines = append(lines, word)
		}
	}
	return lines
}

var (
	numeral  = regexp.MustCompile(`[-+]?\d+(\.\d+)?(e[-+]\d+)?`)
	exponent = regexp.MustCompile(`e\+?(-?)0*(\d+)`)
)

func (c Cell) latex() string {
	switch {
	case c.Text == "-":
		return "--"
	case c.values == nil:
		return EscapeLaTeX(c.Text)
	case len(c.values) == 2:
		return "$[" + latexNumeral(Format(c.values[0])) + `,\ ` + latexNumeral(Format(c.values[1])) + "]$"
	}
	at := numeral.FindStringIndex(c.Text)
	if at == nil {
		return EscapeLaTeX(c.Text)
	}
	after := EscapeLaTeX(c.Text[at[1]:])
	if c.Text[at[1]:] == "*" { // hung in the margin, so that the digits still line up
		after = `\rlap{$^{*}$}`
	}
	return EscapeLaTeX(c.Text[:at[0]]) + "$" + latexNumeral(c.Text[at[0]:at[1]]) + "$" + after
}

func latexNumeral(text string) string { return exponent.ReplaceAllString(text, `\times10^{${1}${2}}`) }

// EscapeLaTeX returns text that pdflatex prints as it is, with no package. A character that its fonts
// lack is printed as its code point.
func EscapeLaTeX(text string) string {
	var pieces []string
	for _, r := range norm.NFD.String(OneLine(text)) {
		last := len(pieces) - 1
		switch {
		case latexSymbols[r] != "":
			pieces = append(pieces, latexSymbols[r])
		case latexAccents[r] != "" && last >= 0 && !strings.HasPrefix(pieces[last], "$"):
			pieces[last] = latexAccents[r] + "{" + pieces[last] + "}"
		case r == '-' && last >= 0 && strings.HasSuffix(pieces[last], "-"):
			pieces = append(pieces, "{}-")
		case r <= unicode.MaxASCII:
			pieces = append(pieces, string(r))
		default:
			pieces = append(pieces, latexLetter(r))
		}
	}
	return strings.Join(pieces, "")
}

func latexLetter(r rune) string {
	name := strings.Fields("alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi o pi rho " +
		"varsigma sigma tau upsilon phi chi psi omega")
	switch {
	case r == 'ο':
		return "$o$"
	case r >= 'α' && r <= 'ω':
		return `$\` + name[r-'α'] + "$"
	case slices.Contains([]rune("ΓΔΘΛΞΠΣΥΦΨΩ"), r):
		return `$\` + Capital(name[r-'Α']) + "$"
	}
	return fmt.Sprintf("{[}%U{]}", r)
}

// Brackets and asterisks are braced because the end of the row before would take them as its arguments.
var latexSymbols = map[rune]string{
	'#': `\#`, '$': `\$`, '%': `\%`, '&': `\&`, '_': `\_`, '{': `\{`, '}': `\}`,
	'\\': `\textbackslash{}`, '^': `\textasciicircum{}`, '~': `\textasciitilde{}`,
	'<': `\textless{}`, '>': `\textgreater{}`, '|': `\textbar{}`, '"': `\texttt{"}`, '`': "{}`{}",
	'[': "{[}", ']': "{]}", '*': "{*}",
	'–': "--{}", '—': "---{}", '−': "$-$", '×': `$\times$`, '±': `$\pm$`, '≤': `$\le$`, '≥': `$\ge$`, '\u00a0': "~",
	'‘': "{}`{}", '’': "'{}", '“': "``{}", '”': "''{}", '…': `\ldots{}`, '£': `\pounds{}`, '€': `\texteuro{}`,
	'ß': `\ss{}`, 'æ': `\ae{}`, 'Æ': `\AE{}`, 'œ': `\oe{}`, 'Œ': `\OE{}`, 'ø': `\o{}`, 'Ø': `\O{}`, 'ł': `\l{}`, 'Ł': `\L{}`, 'ı': `\i{}`,
}

// latexAccents is by combining mark.
var latexAccents = map[rune]string{
	0x300: "\\`", 0x301: `\'`, 0x302: `\^`, 0x303: `\~`, 0x304: `\=`, 0x306: `\u`, 0x307: `\.`, 0x308: `\"`,
	0x30a: `\r`, 0x30b: `\H`, 0x30c: `\v`, 0x323: `\d`, 0x327: `\c`,
}
