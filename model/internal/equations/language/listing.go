package language

import (
	"fmt"
	"slices"
	"strings"
)

// Listing returns the equations as text for a report, with each variable after those that it uses.
func (s *Source) Listing() string {
	var text strings.Builder
	section := func(title string, lines []string) {
		if len(lines) > 0 {
			fmt.Fprintf(&text, "\n%s\n  %s\n", title, strings.Join(lines, "\n  "))
		}
	}
	shocks := []string{"z' = rho*z + innovation_sd*N(0,1)"}
	for _, name := range Keys(s.Shocks) {
		shocks = append(shocks, s.Shocks[name].listing(name))
	}
	section("Shocks", shocks)
	section("In repayment", inOrder(s.Equations))
	section("In default, where it differs", inOrder(s.Default))
	if s.Exclusion.None {
		section("After a default", []string{"no exclusion"})
	} else {
		section("After a default", given([][2]string{{"chance of re-entry", s.Exclusion.Reentry}, {"haircut", s.Exclusion.Haircut}}))
	}
	section("Scales of the taste shocks", given([][2]string{{"default", s.Taste.Default}, {"choice", s.Taste.Choice}}))
	var series [][2]string
	for _, name := range Keys(s.Series) {
		series = append(series, [2]string{name, s.Series[name]})
	}
	section("Series", given(series))
	return strings.TrimSpace(text.String())
}

func (s Shock) listing(name string) string {
	switch {
	case s.Probabilities != nil:
		return fmt.Sprintf("%s is %s with probabilities %s", name, strings.Join(s.Values, ", "), strings.Join(s.Probabilities, ", "))
	case s.Transition != nil:
		var rows []string
		for _, row := range s.Transition {
			rows = append(rows, strings.Join(row, ", "))
		}
		return fmt.Sprintf("%s is %s with transition [%s]", name, strings.Join(s.Values, ", "), strings.Join(rows, "; "))
	case s.Rho == "":
		return fmt.Sprintf("%s = (%s)*N(0,1)", name, s.SD)
	}
	return fmt.Sprintf("%s' = (%s)*%[1]s + (%[3]s)*N(0,1)", name, s.Rho, s.SD)
}

// given writes the definitions that are not empty, each on one line.
func given(definitions [][2]string) (lines []string) {
	for _, d := range definitions {
		if d[1] != "" {
			lines = append(lines, d[0]+" = "+strings.Join(strings.Fields(d[1]), " "))
		}
	}
	return lines
}

func inOrder(table map[string]string) []string {
	var seen []string
	var ordered [][2]string
	var visit func(name string)
	visit = func(name string) {
		if _, defined := table[name]; !defined || slices.Contains(seen, name) {
			return
		}
		seen = append(seen, name)
		if tree, err := parse(name, table[name]); err == nil {
			for _, part := range tree.Names() {
				visit(part)
			}
		}
		ordered = append(ordered, [2]string{name, table[name]})
	}
	for _, name := range slices.Concat([]string{output, price, consumption, utility, discount, limit}, Keys(table)) {
		visit(name)
	}
	return given(ordered)
}
