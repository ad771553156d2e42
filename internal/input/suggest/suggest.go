// Package suggest words the refusal of a name that is not known.
package suggest

import (
	"fmt"
	"slices"
	"strings"

	"github.com/agnivade/levenshtein"
)

// longest bounds the work spent on a name that is plainly not a typing mistake.
const longest = 64

// Nearest returns the valid name that is the fewest edits away, or "" if none is near enough to be what was meant.
func Nearest(name string, valid []string) string {
	name = strings.ToLower(name[:min(len(name), longest)])
	nearest, fewest := "", 0
	for _, candidate := range valid {
		lower := strings.ToLower(candidate)
		edits := levenshtein.ComputeDistance(name, lower)
		near := edits <= min(len(name), len(lower))/3+1 && edits < max(len(name), len(lower))
		if len(name) > 2 && strings.Contains(lower, name) || len(lower) > 2 && strings.Contains(name, lower) {
			edits, near = min(edits, 2), true
		}
		if near && (nearest == "" || edits < fewest) {
			nearest, fewest = candidate, edits
		}
	}
	return nearest
}

// Unknown says that name is not a known kind of thing, and offers the nearest one that is.
func Unknown(kind, name string, valid []string) string {
	if len(valid) == 0 {
		return fmt.Sprintf("unknown %s %q: there are none", kind, name)
	}
	return fmt.Sprintf("unknown %s %q%s (valid: %s)", kind, name, Question(name, valid), strings.Join(valid, ", "))
}

// Question offers the nearest name, as the end of a sentence. It is empty if none is near.
func Question(name string, valid []string) string {
	if nearest := Nearest(name, valid); nearest != "" {
		return fmt.Sprintf(": did you mean %q?", nearest)
	}
	return ""
}

// OneOf returns "" if choice is valid, and otherwise the refusal.
func OneOf[S ~string](choice S, valid ...S) string {
	if slices.Contains(valid, choice) {
		return ""
	}
	names := make([]string, len(valid))
	for i, v := range valid {
		names[i] = string(v)
	}
	return Unknown("choice", string(choice), names)
}
