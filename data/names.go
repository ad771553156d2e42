package data

import (
	"fmt"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"github.com/sovsmm/sovsmm/internal/input/suggest"
)

// fold drops case, accents, spaces and punctuation, so that "Trade Balance" is trade_balance.
func fold(name string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, norm.NFKD.String(name))
}

// A likeness is how well a header or a label answers to a name. Only the best matches count.
type likeness uint8

const (
	unlike likeness = iota
	// likeButForUnit is "Debt (% of GDP)" for debt.
	likeButForUnit
	likeWhenFolded
	identical
)

// matcher compares texts with a name. It remembers them, since a long file repeats its labels.
func matcher(name string) func(text string) likeness {
	const remembered = 4096
	folded, seen := fold(name), map[string]likeness{}
	return func(text string) likeness {
		if text == name {
			return identical
		}
		like, known := seen[text]
		if known || folded == "" {
			return like
		}
		if fold(text) == folded {
			like = likeWhenFolded
		} else if at := strings.IndexAny(text, "(["); at > 0 && fold(text[:at]) == folded {
			like = likeButForUnit
		}
		if len(seen) < remembered {
			seen[text] = like
		}
		return like
	}
}

// bestOf returns the items that are most like a name, in order.
func bestOf[T any](items []T, like func(T) likeness) []T {
	var found []T
	best := likeButForUnit
	for _, item := range items {
		switch l := like(item); {
		case l > best:
			best, found = l, append(found[:0], item)
		case l == best:
			found = append(found, item)
		}
	}
	return found
}

func among(list string) func(string) bool {
	words := strings.Fields(list)
	return func(name string) bool { return len(name) < 40 && slices.Contains(words, fold(name)) }
}

// Headers that say what a column is, in the languages of the usual sources.
var (
	headsDates = among(`date dates time period timeperiod observationdate obsdate refdate year yr yearquarter quarter
		month fecha periodo indicetiempo ano anio trimestre mes datum zeit jahr annee periode data anno`)
	headsParts  = among("quarter qtr q month period trimestre trim mes mese mois monat quartal periodo")
	headsValues = among("value obsvalue observationvalue valor valeur wert valore")
)

// quote shortens a cell for a message.
func quote(text string) string {
	const longest = 60
	if len(text) > longest {
		text = strings.ToValidUTF8(text[:longest], "") + "..."
	}
	return fmt.Sprintf("%q", text)
}

// offer ends a refusal with the nearest of the valid names, and lists the first few.
func offer(name string, valid []string) string {
	const compared, listed, longest = 2000, 12, 200
	var distinct []string
	seen := map[string]bool{"": true}
	for _, v := range valid {
		if !seen[v] && len(v) <= longest && len(distinct) < compared {
			seen[v], distinct = true, append(distinct, v)
		}
	}
	if len(distinct) == 0 {
		return ""
	}
	list := strings.Join(distinct[:min(len(distinct), listed)], ", ")
	if len(distinct) > listed {
		list += ", ..."
	}
	return fmt.Sprintf(": did you mean %q? (it has: %s)", suggest.Nearest(name, distinct), list)
}
