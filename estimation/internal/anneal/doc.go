// Package anneal minimises a sum of squared residuals over the unit cube, by annealing with restarts.
//
// Time runs in steps, and in each step every chain evaluates one batch of points. A chain takes one
// independent start after another down to a local minimum (descent.go), by Gauss-Newton steps on a
// regression of the residuals, as DFO-LS (Cartis and others 2019) and POUNDERS (Wild 2017) do. The ends of
// the descents make a table of distinct minima (minima.go). Where the loss around the best is rough,
// the chains anneal there together (walk.go). The search settles once enough starts have reached the
// best (summary.go).
//
// A chain reads its own state and a summary of all chains that is a fixed number of steps old. So the
// points do not depend on the order of replies, and one slow evaluation does not hold up the rest at once.
package anneal
