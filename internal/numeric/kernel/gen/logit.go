package main

import (
	"math"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

func init() {
	routines = append(routines, func(s isa) {
		power := s.curved(func(x reg.VecVirtual) reg.VecVirtual { return s.pow(x, s.broadcast("power")) })
		s.evaluate("evaluateReciprocal", s.reciprocal)
		s.evaluate("evaluateLog", s.curved(s.log))
		s.evaluate("evaluatePower", power)
		s.odds()
		s.evaluateRows("rowsReciprocal", s.reciprocal)
		s.evaluateRows("rowsLog", s.curved(s.log))
		s.evaluateRows("rowsPower", power)
	})
}

func (s isa) evaluate(name string, evaluate objective) {
	s.function(name, "func(values, debt, price, future *float64, n int, cash, carried, scale, power, slope float64) float64")
	row := choiceRow{integer("values"), integer("debt"), integer("price"), integer("future")}
	build.Store(s.evaluateRow(row, s.broadcast("cash"), evaluate), build.ReturnIndex(0))
	finish()
}

func (s isa) evaluateRows(name string, evaluate objective) {
	s.function(name, "func(values, debt, price, future, bests, costs *float64, n, rows, stride int, cash, carried, scale, power, slope float64)")
	row := choiceRow{integer("values"), integer("debt"), integer("price"), integer("future")}
	bests, costs, rows, stride, k := integer("bests"), integer("costs"), integer("rows"), integer("stride"), build.GP64()
	build.XORQ(k, k)
	build.Label("row")
	cash := s.broadcast("cash")
	build.VSUBPD(s.splat(at(costs, k)), cash, cash)
	build.VMOVSD(s.evaluateRow(row, cash, evaluate), at(bests, k))
	for _, start := range []reg.Register{row.values, row.price, row.future} {
		build.LEAQ(at(start, stride), start)
	}
	build.INCQ(k)
	build.CMPQ(k, rows)
	build.JLT(operand.LabelRef("row"))
	finish()
}

// A choiceRow points at one row of choices.
type choiceRow struct{ values, debt, price, future reg.Register }

// evaluateRow returns the greatest value.
func (s isa) evaluateRow(m choiceRow, cash reg.VecVirtual, evaluate objective) reg.Register {
	carried, best := s.broadcast("carried"), s.load(constant(math.Inf(-1)))
	s.eachVector(integer("n"), func(i reg.Register) {
		spending := s.load(at(m.debt, i))
		build.VSUBPD(carried, spending, spending)
		build.VFMADD132PD(at(m.price, i), cash, spending)
		value := evaluate(spending, s.load(at(m.future, i)))
		build.VMOVUPD(value, at(m.values, i))
		build.VMAXPD(value, best, best)
	})
	return s.fold(build.VMAXPD, best)
}

// odds keeps a sum for each lane of a block, so that every width adds in the same order.
func (s isa) odds() {
	s.function("odds", "func(values, marks *float64, n int, best, precision float64) (total, marked float64)")
	values, marks, n := integer("values"), integer("marks"), integer("n")
	best, precision := s.broadcast("best"), s.broadcast("precision")
	var totals, marked []reg.VecVirtual
	for range block / s.lanes {
		totals, marked = append(totals, s.load(constant(0))), append(marked, s.load(constant(0)))
	}
	i := build.GP64()
	build.XORQ(i, i)
	build.Label("block")
	for v := range totals {
		exponent := s.load(at(values, i))
		build.VSUBPD(best, exponent, exponent)
		build.VMULPD(precision, exponent, exponent)
		odds := s.exp(exponent)
		build.VMOVUPD(odds, at(values, i))
		build.VADDPD(odds, totals[v], totals[v])
		build.VFMADD231PD(at(marks, i), odds, marked[v])
		build.ADDQ(operand.U8(s.lanes), i)
	}
	build.CMPQ(i, n)
	build.JLT(operand.LabelRef("block"))
	build.Store(s.fold(build.VADDPD, totals...), build.ReturnIndex(0))
	build.Store(s.fold(build.VADDPD, marked...), build.ReturnIndex(1))
	finish()
}

// fold combines the upper half of the lanes with the lower until one is left.
func (s isa) fold(combine func(...operand.Op), vectors ...reg.VecVirtual) reg.Register {
	for half := len(vectors) / 2; half > 0; half /= 2 {
		for v := range half {
			combine(vectors[half+v], vectors[v], vectors[v])
		}
	}
	all, upper := vectors[0], s.vector()
	if s == avx512 {
		build.VEXTRACTF64X4(operand.U8(1), all, upper.AsY())
		combine(upper.AsY(), all.AsY(), all.AsY())
	}
	build.VEXTRACTF128(operand.U8(1), all.AsY(), upper.AsX())
	combine(upper.AsX(), all.AsX(), all.AsX())
	build.VUNPCKHPD(all.AsX(), all.AsX(), upper.AsX())
	combine(upper.AsX(), all.AsX(), all.AsX())
	return all.AsX()
}
