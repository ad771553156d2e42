// Package grids is what the families share in describing their grids and chains, for the warnings and the
// numerical checks.
package grids

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/pelletier/go-toml/v2"

	"github.com/sovsmm/sovsmm/internal/numeric/markov"
	"github.com/sovsmm/sovsmm/model"
)

// DebtEdge is the end of a grid of debt that the key places at limit, which is not zero. The last twentieth
// of the way counts as the edge: a government stops short of a debt that the grid would not let it roll over.
func DebtEdge(key string, limit float64, debt, wider string) model.Edge {
	return model.Edge{Setting: fmt.Sprintf("%s=%g", key, limit), Wider: wider, Reached: fmt.Sprintf("%s/(%g) >= 0.95", debt, limit)}
}

// CapitalEdge is an end of a grid of capital. No price falls steeply there, as one does with debt, so it
// must be reached ten times as often to matter.
func CapitalEdge(key string, limit float64, reached, wider string) model.Edge {
	return model.Edge{Setting: fmt.Sprintf("%s=%g", key, limit), Wider: wider, Reached: reached, Harmless: 0.01}
}

// IncomeEdge is both ends of a grid that spans width standard deviations of a continuous income, beyond
// which that income meets the policies of the end.
func IncomeEdge(width float64, points int) model.Edge {
	wider, more, change := WiderIncome(width, points)
	for wider < 3.5 {
		wider, more, change = WiderIncome(wider, more)
	}
	return model.Edge{Setting: fmt.Sprint("income.width=", width), Wider: change, Share: 1 - markov.NormalMass(-width, width)}
}

// WiderIncome adds about a sixth of an even grid's points to each of its sides. It returns the new width
// and number of points, and the settings that give them.
func WiderIncome(width float64, points int) (wider float64, more int, change string) {
	more = points + 2*max(1, (points+2)/6)
	wider = Rounded(width * float64(more-1) / float64(points-1))
	return wider, more, fmt.Sprintf("income.width=%g grid.income=%d", wider, more)
}

// Rounded keeps six decimals of a grid's limit, so that a setting reads well.
func Rounded(limit float64) float64 { return math.Round(1e6*limit) / 1e6 }

// word matches the value of a setting that is not a number.
var word = regexp.MustCompile(`=([a-z]\S*)`)

// Refined returns a copy of the model under each change, but for those that would pass a limit on a grid's size. The
// model's settings must hold no map.
func Refined[Settings any, Model interface {
	*Settings
	model.Model
}](m Model, changes ...string) (list []model.Refinement) {
	for _, change := range changes {
		refined, text := *m, word.ReplaceAllString(strings.ReplaceAll(change, " ", "\n"), `="$1"`)
		if toml.Unmarshal([]byte(text), &refined) == nil {
			list = append(list, model.Refinement{Change: change, Model: Model(&refined)})
		}
	}
	return Valid(list...)
}

// Valid leaves out the refinements that would pass a limit on a grid's size.
func Valid(refinements ...model.Refinement) []model.Refinement {
	return slices.DeleteFunc(refinements, func(r model.Refinement) bool { return r.Model.Validate() != nil })
}
