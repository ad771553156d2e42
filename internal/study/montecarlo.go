package study

// MonteCarloResult is the outcome of a Monte Carlo study.
type MonteCarloResult struct{}
