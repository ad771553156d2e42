package model

import "context"

// A WindowDrawer is a Solution that can draw the periods before a default directly, so that their cost
// does not depend on how rare they are.
type WindowDrawer interface {
	// DrawWindows passes windows to visit, until visit returns false. Each is a Path of Length periods
	// of repayment and then the default, valid during that call only. They have the distribution of
	// such windows in an endless history. There are none if the economy never makes one.
	DrawWindows(ctx context.Context, draw WindowDraw, visit func(window Path, weight float64) bool) error
}

// A WindowDraw says which windows to draw. As in a Simulation, nearby parameters meet the same shocks.
type WindowDraw struct {
	Seed          uint64
	Count, Length int
	// Settle is how many periods of repayment must come before a window.
	Settle int
	// Balanced allows windows that depend on each other, and weights that average one, so that weighted
	// means have less noise. Otherwise the windows are independent, and each has the weight one.
	Balanced bool
}
