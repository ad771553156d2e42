// Package solver has the blocks that default models are built from.
package solver
