// Package sovsmm is the whole sovsmm command line as a function, so that a program can add models of its own.
package sovsmm

import (
	"os"

	"github.com/sovsmm/sovsmm/internal/cli"
	"github.com/sovsmm/sovsmm/model"
)

// Main registers the families beside the built-in ones, runs the command line, and exits.
func Main(families ...model.Family) {
	for _, family := range families {
		model.Register(family)
	}
	os.Exit(cli.Main())
}
