package main

import (
	"math"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// block is the number of states that share a range of choices.
const block = 8

// An objective gives payoff plus continuation, and minus infinity where spending is not positive.
type objective func(spending, continuation reg.VecVirtual) reg.VecVirtual

func init() {
	routines = append(routines, func(s isa) {
		for _, name := range []string{"choose", "borrow"} {
			s.chooseBlocks(name+"Reciprocal", name == "borrow", func() objective { return s.reciprocal })
			s.chooseBlocks(name+"Log", name == "borrow", func() objective { return s.curved(s.log) })
			s.chooseBlocks(name+"Power", name == "borrow", func() objective {
				return s.curved(func(x reg.VecVirtual) reg.VecVirtual { return s.pow(x, s.broadcast("power")) })
			})
		}
	})
}

func (s isa) reciprocal(spending, continuation reg.VecVirtual) reg.VecVirtual {
	build.VMAXPD(constant(0), spending, spending)
	build.VDIVPD(spending, s.load(constant(1)), spending)
	build.VSUBPD(spending, continuation, spending)
	return spending
}

func (s isa) curved(curve func(reg.VecVirtual) reg.VecVirtual) objective {
	return func(spending, continuation reg.VecVirtual) reg.VecVirtual {
		total := curve(spending)
		build.VMULPD(s.broadcast("scale"), total, total)
		build.VFMADD231PD(s.broadcast("slope"), spending, total)
		build.VADDPD(continuation, total, total)
		value := s.load(constant(math.Inf(-1)))
		s.where(s.greater(spending, constant(0)), total, value)
		return value
	}
}

// chooseBlocks emits the search of each block of states over its own range of choices. If it is priced, a
// choice raises price (revenue - carried).
func (s isa) chooseBlocks(name string, priced bool, prepare func() objective) {
	s.function(name, "func(value *float64, choice *int, cash, carried *float64, bounds *int, blocks int, "+
		"revenue, price, continuation *float64, scale, power, slope float64)")
	value, choice, cash, bounds := integer("value"), integer("choice"), integer("cash"), integer("bounds")
	blocks, revenue, continuation := integer("blocks"), integer("revenue"), integer("continuation")
	evaluate, perState := prepare(), []reg.Register{value, choice, cash}
	var carried, price reg.Register
	if priced {
		carried, price = integer("carried"), integer("price")
		perState = append(perState, carried)
	}

	build.Label("block")
	j, last := build.GP64(), build.GP64()
	build.MOVQ(operand.Mem{Base: bounds}, j)
	build.MOVQ(operand.Mem{Base: bounds, Disp: 8}, last)
	index := s.splat(operand.Mem{Base: bounds})
	var best, chosen []reg.VecVirtual
	for range block / s.lanes {
		best = append(best, s.load(constant(math.Inf(-1))))
		chosen = append(chosen, s.splat(operand.Mem{Base: bounds, Disp: 8}))
	}

	build.Label("candidate")
	for v := range best {
		spending := s.splat(at(revenue, j))
		if own := (operand.Mem{Base: cash, Disp: v * s.bytes()}); priced {
			build.VSUBPD(operand.Mem{Base: carried, Disp: v * s.bytes()}, spending, spending)
			build.VFMADD213PD(own, s.splat(at(price, j)), spending)
		} else {
			build.VADDPD(own, spending, spending)
		}
		total := evaluate(spending, s.splat(at(continuation, j)))
		s.where(s.greater(total, best[v]), index, chosen[v])
		build.VMAXPD(best[v], total, best[v])
	}
	build.VPADDQ(bits(1), index, index)
	build.INCQ(j)
	build.CMPQ(j, last)
	build.JLE(operand.LabelRef("candidate"))

	for v := range best {
		build.VMOVUPD(best[v], operand.Mem{Base: value, Disp: v * s.bytes()})
		build.VMOVUPD(chosen[v], operand.Mem{Base: choice, Disp: v * s.bytes()})
	}
	for _, pointer := range perState {
		build.ADDQ(operand.U8(8*block), pointer)
	}
	build.ADDQ(operand.U8(8), bounds)
	build.DECQ(blocks)
	build.JNZ(operand.LabelRef("block"))
	finish()
}
