package table

import (
	"fmt"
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
	// likeByKey is "Real GDP (GDPC1)" for GDPC1, and "AR: Argentina" for either part.
	likeByKey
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
		} else if hasKey(text, name) {
			like = likeByKey
		}
		if len(seen) < remembered {
			seen[text] = like
		}
		return like
	}
}

// hasKey reports whether a publisher joined a title and its key, and the name is one of them.
func hasKey(text, name string) bool {
	isKey := func(key string) bool {
		return key != "" && !strings.Contains(key, " ") && (key == strings.ToUpper(key) || strings.ContainsAny(key, "._0123456789"))
	}
	for _, separator := range []string{":", " - ", "|"} {
		if key, title, found := strings.Cut(text, separator); found && isKey(strings.TrimSpace(key)) &&
			(strings.EqualFold(strings.TrimSpace(key), name) || fold(title) == fold(name)) {
			return true
		}
	}
	// A unit in brackets can look like a key, as in "Debt (GDP)", so a key there must be written as it stands.
	return isKey(name) && (strings.Contains(text, "("+name+")") || strings.Contains(text, "["+name+"]") || strings.HasSuffix(text, " - "+name))
}

// Best returns the positions of the names that answer best to one that was asked for.
func Best(name string, names []string) []int {
	like := matcher(name)
	return bestOf(upTo(len(names)), func(i int) likeness { return like(names[i]) })
}

// bestOf returns the items that are most like a name, in order.
func bestOf[T any](items []T, like func(T) likeness) []T {
	var found []T
	best := likeByKey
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

// quote shortens a cell for a message.
func quote(text string) string {
	const longest = 60
	if len(text) > longest {
		text = strings.ToValidUTF8(text[:longest], "") + "..."
	}
	return fmt.Sprintf("%q", text)
}

// Offer ends a refusal with the nearest of the valid names, and lists the first few.
func Offer(name string, valid []string) string {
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
	return fmt.Sprintf("%s (it has: %s)", suggest.Question(name, distinct), list)
}
