// Package solver has the blocks that default models are built from: the built-in ones, and your own.
//
//	shocks       [AR1], [NewChain] and [Product] make a [Chain], whose [Expectation] discounts the future
//	states       a [Grid], even or not; a [Lottery] interpolates between its points
//	preferences  [CRRA]
//	lenders      a [Bond], and [Chain.StatePrices] for a pricing kernel
//	choices      [Choice] takes a maximum, with or without taste shocks; [Logit] decides on default
//	equilibrium  an [Economy] iterates on values and prices by a [FixedPoint]
//	solution     a [Process] simulates, finds the stationary distribution and follows a shock
//
// Most models fill in an [Economy], whose one function says what the government does in one exogenous
// state. A solved Economy is a [model.Solution]. A model of another shape can use [FixedPoint] and [Process]
// themselves.
//
// An exogenous state is a state of the chain. A position is a point on the grids of the endogenous states,
// such as a level of debt, in good standing or in exclusion. A matrix is one slice, with a row for each
// exogenous state.
//
// Every result is the same, to the bit, for any number of threads and with any vector instructions.
package solver
