package solved

import (
	"cmp"
	"context"
	"regexp"

	"github.com/sovsmm/sovsmm/model"
	"github.com/sovsmm/sovsmm/moments/sampling"
)

// harmless returns the share of periods that may be at an edge. It is small, since a choice that is stopped
// there changes prices and choices far inside the grid.
func harmless(edge model.Edge) float64 { return cmp.Or(edge.Harmless, 0.001) }

// marker matches the series by which a model with no list of edges shows one.
var marker = regexp.MustCompile(`^at_\w+_(max|min|edge|limit)$`)

func (e Economy) edges() []model.Edge {
	if lister, ok := e.Model.(model.EdgeLister); ok {
		return lister.Edges(e.parameters())
	}
	var edges []model.Edge
	for _, name := range e.seriesNames() {
		if marker.MatchString(name) {
			edges = append(edges, model.Edge{Reached: name + " != 0"})
		}
	}
	return edges
}

func (e Economy) bindingEdges(ctx context.Context) ([]model.Warning, error) {
	var warnings []model.Warning
	var chosen []model.Edge
	for _, edge := range e.edges() {
		if edge.Reached != "" {
			chosen = append(chosen, edge)
		} else if edge.Share > harmless(edge) {
			warnings = append(warnings, Warn(GridBinds, "The economy is beyond the grid that %s gives in %.3g%% of periods, and there follows "+
				"the policies of its ends. Widen it: %s.", edge.Setting, 100*edge.Share, Flags(edge.Wider))...)
		}
	}
	if len(chosen) == 0 {
		return warnings, nil
	}
	overall, inWindows, err := e.sharesAt(ctx, chosen)
	if err != nil {
		return nil, err
	}
	for k, edge := range chosen {
		share, periods := overall[k], "all periods"
		if len(inWindows) > 0 && inWindows[k] > share {
			share, periods = inWindows[k], "the sampled periods"
		}
		switch {
		case !(share > harmless(edge)):
		case edge.Setting == "":
			warnings = append(warnings, Warn(GridBinds, "The model marks an edge of a grid (%s) in %.3g%% of %s, so the moments depend on where "+
				"the grid ends. Widen it in the model until they stay put.", edge.Reached, 100*share, periods)...)
		default:
			warnings = append(warnings, Warn(GridBinds, "The economy is at the edge %s in %.3g%% of %s, so the moments depend on where "+
				"the grid ends. Widen it until they stay put: %s.", edge.Setting, 100*share, periods, Flags(edge.Wider))...)
		}
	}
	return warnings, nil
}

// sharesOf returns a moment for each edge whose share of periods is not known.
func sharesOf(function string, edges []model.Edge) (names []string) {
	for _, edge := range edges {
		if edge.Reached != "" {
			names = append(names, function+"("+edge.Reached+")")
		}
	}
	return names
}

// enoughPeriods measure a share of one in a thousand to about a tenth of itself.
const enoughPeriods = 200_000

// sharesAt returns the share of all periods at each edge. If samples are windows before a default, it
// returns the share of those too: they can be rare, and nearer to an edge than the rest.
func (e Economy) sharesAt(ctx context.Context, edges []model.Edge) (overall, inWindows []float64, err error) {
	shares := func(rule sampling.Rule, function string) ([]float64, error) {
		result, err := e.sample(ctx, rule, sharesOf(function, edges))
		return result.Moments, err
	}
	rule := e.wholePaths()
	if _, ok := e.Model.(model.EdgeLister); ok {
		rule.Paths = min(rule.Paths, 1+(enoughPeriods-1)/rule.Periods)
	}
	if overall, err = shares(rule, "overall"); err != nil || e.Rule.Sample != sampling.BeforeDefault || len(e.inWindows) > 0 {
		return overall, e.inWindows, err
	}
	// The condition that keeps a window may need its filters, and the edges' series must have none.
	rule = e.Rule
	if len(rule.Detrend) > 0 {
		rule.Detrend, rule.Keep = nil, ""
	}
	inWindows, err = shares(rule, "mean")
	return overall, inWindows, err
}
