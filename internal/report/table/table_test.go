package table

import (
	"bytes"
	"encoding/csv"
	"math"
	"reflect"
	"strings"
	"testing"
)

func example() *Table {
	t := &Table{Name: "example", Title: "50% of R&D", Notes: []string{"a_b."},
		Columns: append([]Column{Left("name"), Right("std. error"), Right("95% interval")}, Named("=b_1")...)}
	t.AddGroup("first")
	t.Add(Words("=1+1"), Number(-1.0/3), Interval(-2e-5, 1), Starred(2))
	t.Add(Unseen("below"), StdError(0.5), Missing("none"), Number(math.NaN()))
	t.Add(Words("<script>|*x*"))
	return t
}

func TestCSVHasExactNumbersAndNoFormula(t *testing.T) {
	got, err := csv.NewReader(bytes.NewReader(example().CSV())).ReadAll()
	want := [][]string{
		{"name", "std_error", "interval_low", "interval_high", "'=b_1", "group"},
		{"'=1+1", "-0.3333333333333333", "-2e-05", "1", "2", "first"},
		{"below", "0.5", "", "", "", "first"},
		{"<script>|*x*", "", "", "", "", "first"},
	}
	if err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("got %q, %v; want %q", got, err, want)
	}
	for _, formula := range []string{"=a", "+a", "-a", "@a", "\t=a", " \r-a"} {
		if Inert(formula) != "'"+formula {
			t.Errorf("%q is left as a formula", formula)
		}
	}
}

func TestEachFormatEscapesItsOwnMarkup(t *testing.T) {
	for text, lines := range map[string][]string{
		example().LaTeX(): {
			`\caption{50\% of R\&D}`, `\begin{tabular}{@{}lrrr@{}}`, `Name & Std. error & 95\% interval & =b\_1 \\`,
			`=1+1 & $-0.3333$ & $[-2.00\times10^{-5},\ 1.0000]$ & $2.0000$\rlap{$^{*}$} \\`, ` & ($0.5000$) & none & -- \\`,
			`\textless{}script\textgreater{}\textbar{}{*}x{*} &  &  &  \\`,
		},
		example().Markdown(): {"**50% of R&amp;D**", `| &lt;script&gt;\|\*x\* |  |  |  |`, "| :-- | --: | --: | --: |", `Notes: a\_b.`},
	} {
		for _, line := range lines {
			if !strings.Contains("\n"+text, "\n"+line+"\n") {
				t.Errorf("no line %s in\n%s", line, text)
			}
		}
	}
}

func TestLaTeXSpellsWhatPdflatexCannotRead(t *testing.T) {
	for text, want := range map[string]string{
		"Côte d’Ivoire": `C\^{o}te d'{}Ivoire`, "βΩ": `$\beta$$\Omega$`, "--out": "-{}-out", "中": "{[}U+4E2D{]}", "a\nb": "a b",
	} {
		if got := EscapeLaTeX(text); got != want {
			t.Errorf("%q: got %s, want %s", text, got, want)
		}
	}
}

func TestAlignCountsColumnsOnScreenAndDropsControls(t *testing.T) {
	got := Align("lr", [][]string{{"中国", "1"}, nil, {"é\x1b[2J", "22", "x"}})
	if want := "中国    1\n\né [2J  22  x\n"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestWithoutDropsAColumnFromEveryRow(t *testing.T) {
	got := example().Without("std. error", "95% interval").Text()
	if want := "name             =b_1\nfirst\n=1+1          2.0000*\n                    -\n<script>|*x*\n"; got != want {
		t.Errorf("got\n%swant\n%s", got, want)
	}
}
