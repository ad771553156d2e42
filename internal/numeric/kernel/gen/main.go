// Command gen writes the assembly of package kernel. It is a module of its own, so that building sovsmm
// does not need avo. Each routine is written once, for any vector width, in the same order of
// operations as its twin in Go.
package main

import "github.com/mmcloughlin/avo/build"

// routines are added by each file of the generator, and emitted for each instruction set.
var routines []func(isa)

func main() {
	build.ConstraintExpr("amd64,!purego")
	for _, set := range []isa{avx2, avx512} {
		for _, emit := range routines {
			emit(set)
		}
	}
	build.Generate()
}
