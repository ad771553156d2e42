package solver

import "context"

type progressKey struct{}

// WithProgress returns a context under which a [FixedPoint] reports each of its iterations.
func WithProgress(ctx context.Context, report func(Result)) context.Context {
	return context.WithValue(ctx, progressKey{}, report)
}

func reportProgress(ctx context.Context, r Result) {
	if report, ok := ctx.Value(progressKey{}).(func(Result)); ok {
		report(r)
	}
}
