package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// The twin in nest.go explains these.
const leastValue, leastTotal = -1e300, 1e-300

func init() { routines = append(routines, isa.nest) }

func (s isa) nest() {
	s.function("nest", "func(inclusive, mean, values, marks *float64, n, rows, stride int, scale, precision, least float64)")
	inclusive, mean, values, marks := integer("inclusive"), integer("mean"), integer("values"), integer("marks")
	stride, end := integer("stride"), integer("rows")
	build.IMULQ(stride, end)
	scale, precision, least := s.broadcast("scale"), s.broadcast("precision"), s.broadcast("least")
	s.eachVector(integer("n"), func(j reg.Register) {
		eachRow := func(label string, body func(i reg.Register)) {
			i := build.GP64()
			build.MOVQ(j, i)
			build.Label(label)
			body(i)
			build.ADDQ(stride, i)
			build.CMPQ(i, end)
			build.JLT(operand.LabelRef(label))
		}
		best, total, marked := s.load(constant(leastValue)), s.load(constant(leastTotal)), s.load(constant(0))
		eachRow("greatest", func(i reg.Register) { build.VMAXPD(at(values, i), best, best) })
		eachRow("sum", func(i reg.Register) {
			exponent := s.load(at(values, i))
			build.VSUBPD(best, exponent, exponent)
			build.VMULPD(precision, exponent, exponent)
			matters, odds := s.greater(exponent, least), s.load(constant(0))
			s.jumpIfNone(matters, "negligible")
			s.where(matters, s.exp(exponent), odds)
			build.VADDPD(odds, total, total)
			build.VFMADD231PD(at(marks, i), odds, marked)
			build.Label("negligible")
		})
		build.VFMADD231PD(s.log(total), scale, best)
		build.VMOVUPD(best, at(inclusive, j))
		build.VDIVPD(total, marked, marked)
		build.VMOVUPD(marked, at(mean, j))
	})
	finish()
}
