package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

func init() {
	routines = append(routines, func(s isa) {
		// The large tile fills the registers. Seven rows divide the usual 21 income states.
		rows := 4
		if s == avx512 {
			rows = 7
		}
		s.tile("largeTile", rows, 3)
		s.tile("smallTile", 1, 1)
	})
}

// tile emits the product for one block of the result, which it holds in registers.
func (s isa) tile(name string, rows, vectors int) {
	s.function(name, "func(dst, a, b *float64, k, n int)")
	a, b, k, n := integer("a"), integer("b"), integer("k"), integer("n")
	left := []reg.Register{a}
	for len(left) < rows {
		next := build.GP64()
		build.LEAQ(at(left[len(left)-1], k), next)
		left = append(left, next)
	}
	sums := make([]reg.VecVirtual, rows*vectors)
	for i := range sums {
		sums[i] = s.load(constant(0))
	}

	inner := build.GP64()
	build.XORQ(inner, inner)
	build.Label("inner")
	right := make([]reg.VecVirtual, vectors)
	for v := range right {
		right[v] = s.load(operand.Mem{Base: b, Disp: v * s.bytes()})
	}
	for row := range rows {
		weight := s.splat(at(left[row], inner))
		for v := range right {
			build.VFMADD231PD(right[v], weight, sums[row*vectors+v])
		}
	}
	build.LEAQ(at(b, n), b)
	build.INCQ(inner)
	build.CMPQ(inner, k)
	build.JLT(operand.LabelRef("inner"))

	dst := integer("dst")
	for row := range rows {
		for v := range vectors {
			build.VMOVUPD(sums[row*vectors+v], operand.Mem{Base: dst, Disp: v * s.bytes()})
		}
		build.LEAQ(at(dst, n), dst)
	}
	finish()
}
