package main

import (
	"math"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

func init() { routines = append(routines, isa.dot, isa.combine, isa.changes) }

// accumulators returns vectors that hold a number of lanes between them, each at a first value.
func (s isa) accumulators(lanes int, first float64) (vectors []reg.VecVirtual) {
	for range lanes / s.lanes {
		vectors = append(vectors, s.load(constant(first)))
	}
	return vectors
}

// eachGroup emits a loop over n elements, a positive multiple of the lanes of some vectors.
func (s isa) eachGroup(n reg.Register, vectors int, body func(v int, i reg.Register)) {
	s.eachVector(n, func(i reg.Register) {
		for v := range vectors {
			if v > 0 {
				build.ADDQ(operand.U8(s.lanes), i)
			}
			body(v, i)
		}
	})
}

func (s isa) dot() {
	s.function("dot", "func(a, b *float64, n int) float64")
	a, b, sums := integer("a"), integer("b"), s.accumulators(4*block, 0)
	s.eachGroup(integer("n"), len(sums), func(v int, i reg.Register) { build.VFMADD231PD(at(b, i), s.load(at(a, i)), sums[v]) })
	build.Store(s.fold(build.VADDPD, sums...), build.ReturnIndex(0))
	finish()
}

func (s isa) combine() {
	s.function("combine", "func(dst, x, y *float64, n int, a, b, c float64)")
	dst, x, y, a, b, c := integer("dst"), integer("x"), integer("y"), s.broadcast("a"), s.broadcast("b"), s.broadcast("c")
	s.eachVector(integer("n"), func(i reg.Register) {
		sum := s.load(at(x, i))
		build.VFMADD213PD(c, a, sum)
		build.VFMADD231PD(at(y, i), b, sum)
		build.VMOVUPD(sum, at(dst, i))
	})
	finish()
}

func (s isa) changes() {
	s.function("changes", "func(from, to *float64, n int) (low, high, sum, squares float64)")
	from, to := integer("from"), integer("to")
	low, high, sums, squares := s.accumulators(block, math.Inf(1)), s.accumulators(block, math.Inf(-1)), s.accumulators(block, 0), s.accumulators(block, 0)
	s.eachGroup(integer("n"), len(sums), func(v int, i reg.Register) {
		change := s.load(at(to, i))
		build.VSUBPD(at(from, i), change, change)
		build.VMINPD(change, low[v], low[v])
		build.VMAXPD(change, high[v], high[v])
		build.VADDPD(change, sums[v], sums[v])
		build.VFMADD231PD(change, change, squares[v])
	})
	build.Store(s.fold(build.VMINPD, low...), build.ReturnIndex(0))
	build.Store(s.fold(build.VMAXPD, high...), build.ReturnIndex(1))
	build.Store(s.fold(build.VADDPD, sums...), build.ReturnIndex(2))
	build.Store(s.fold(build.VADDPD, squares...), build.ReturnIndex(3))
	finish()
}
