package main

import (
	"math"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

func init() {
	routines = append(routines, func(s isa) {
		general := func(x reg.VecVirtual) reg.VecVirtual {
			exponent := s.broadcast("power")
			build.VSUBPD(constant(1), exponent, exponent)
			return s.pow(x, exponent)
		}
		squared := func(x reg.VecVirtual) reg.VecVirtual {
			build.VMULPD(x, x, x)
			build.VDIVPD(x, s.load(constant(1)), x)
			return x
		}
		for _, d := range []debtors{
			{isa: s, shape: "Reciprocal", payoff: s.reciprocal, marginal: squared},
			{isa: s, shape: "Log", payoff: s.curved(s.log), marginal: general},
			{isa: s, shape: "Power", payoff: s.curved(func(x reg.VecVirtual) reg.VecVirtual { return s.pow(x, s.broadcast("power")) }), marginal: general},
		} {
			d.search()
			d.peak()
		}
	})
}

// debtors emits the methods of the twin's Debtors, under the same names.
type debtors struct {
	isa
	shape    string
	payoff   objective
	marginal func(reg.VecVirtual) reg.VecVirtual
	// base points at the first lane of the first field, and offset is the bytes to the lanes at work.
	base   reg.Register
	offset int
}

// The fields of a Loan, and the arrays of Debtors, in order.
const (
	loanDebt, loanPrice, loanFuture, loanTarget, loanGain, loanMost, loanCost, loanFields = 0, 1, 2, 3, 4, 5, 6, 7

	debtorCash, debtorOwes, debtorKink, debtorLow, debtorStart, debtorHigh = 0, 1, 2, 6, 10, 14
	debtorRoom, debtorFloor, debtorFlat, debtorFork, debtorChoice          = 18, 19, 20, 21, 22
)

// A loanLanes gives one of the first four fields of each lane's loan.
type loanLanes func(field int) reg.VecVirtual

func (d debtors) field(i int) operand.Mem {
	return operand.Mem{Base: d.base, Disp: 8*block*i + d.offset}
}

func (d debtors) offers(first int) loanLanes {
	return func(field int) reg.VecVirtual { return d.load(d.field(first + field)) }
}

// of returns a op b in a new register.
func (d debtors) of(a reg.VecVirtual, op func(...operand.Op), b operand.Op) reg.VecVirtual {
	v := d.vector()
	op(b, a, v)
	return v
}

func (d debtors) spend(debt, price, target reg.VecVirtual) (spending, defaulted, gain reg.VecVirtual) {
	spending, gain = d.load(d.field(debtorCash)), d.load(constant(1))
	build.VFMADD231PD(debt, price, spending)
	build.VFNMADD231PD(d.broadcast("recovery"), price, gain)
	defaulted = d.of(d.of(target, build.VSUBPD, spending), build.VDIVPD, gain)
	build.VMINPD(d.of(d.of(debt, build.VDIVPD, d.broadcast("recovery")), build.VMINPD, d.field(debtorOwes)), defaulted, defaulted)
	build.VMAXPD(constant(0), defaulted, defaulted)
	build.VFMADD231PD(defaulted, gain, spending)
	return spending, defaulted, gain
}

func (d debtors) value(loan loanLanes) (defaulted, value reg.VecVirtual) {
	spending, defaulted, _ := d.spend(loan(loanDebt), loan(loanPrice), loan(loanTarget))
	future := loan(loanFuture)
	build.VFNMADD231PD(d.broadcast("penalty"), defaulted, future)
	return defaulted, d.payoff(spending, future)
}

func (d debtors) search() {
	d.function("loans"+d.shape, "func(debtors, loans *float64, first, last int, penalty, recovery, scale, power, slope float64)")
	d.base = integer("debtors")
	loans, j, last, index := integer("loans"), integer("first"), integer("last"), d.broadcast("first")
	loan := func(field int) reg.VecVirtual { return d.splat(operand.Mem{Base: loans, Disp: 8 * field}) }
	var best, chosen []reg.VecVirtual
	for d.offset = 0; d.offset < 8*block; d.offset += d.bytes() {
		_, value := d.value(d.offers(debtorKink))
		best, chosen = append(best, value), append(chosen, d.load(d.field(debtorChoice)))
	}

	build.Label("loan")
	for v := range best {
		d.offset = v * d.bytes()
		repaying, spending := loan(loanPrice), loan(loanMost)
		build.VFMADD213PD(d.field(debtorCash), loan(loanDebt), repaying)
		build.VMINPD(d.field(debtorOwes), spending, spending)
		build.VFMADD213PD(repaying, loan(loanGain), spending)
		build.VMINPD(loan(loanTarget), spending, spending)
		build.VMAXPD(repaying, spending, spending)
		build.VSUBPD(spending, repaying, repaying)
		build.VFMADD213PD(loan(loanFuture), loan(loanCost), repaying)
		total := d.payoff(spending, repaying)
		d.where(d.greater(total, best[v]), index, chosen[v])
		build.VMAXPD(best[v], total, best[v])
	}
	build.VPADDQ(bits(1), index, index)
	build.ADDQ(operand.U8(8*loanFields), loans)
	build.INCQ(j)
	build.CMPQ(j, last)
	build.JLE(operand.LabelRef("loan"))

	for v := range chosen {
		d.offset = v * d.bytes()
		build.VMOVUPD(chosen[v], d.field(debtorChoice))
	}
	finish()
}

// way overwrites a neighbour with its change from the start, and returns the room.
func (d debtors) way(to int) reg.VecVirtual {
	kink, room := d.load(d.field(debtorKink)), d.load(constant(0))
	below := d.greater(d.of(kink, build.VADDPD, kink), d.of(d.load(d.field(to)), build.VADDPD, d.field(debtorStart)))
	for field := range loanGain {
		build.VMOVUPD(d.of(d.load(d.field(to+field)), build.VSUBPD, d.field(debtorStart+field)), d.field(to+field))
	}
	d.where(below, d.of(d.load(d.field(to)), build.VDIVPD, d.broadcast("recovery")), room)
	return room
}

// along is the loan at a share of the way that has been taken, which is kept as the low one.
func (d debtors) along(share reg.VecVirtual) loanLanes {
	return func(field int) reg.VecVirtual {
		v := d.load(d.field(debtorStart + field))
		build.VFMADD231PD(d.field(debtorLow+field), share, v)
		return v
	}
}

// slope does the work that all ways share.
func (d debtors) slope(loan loanLanes) func(way int, room operand.Op) reg.VecVirtual {
	issued, price := loan(loanDebt), loan(loanPrice)
	spending, defaulted, wedge := d.spend(issued, price, loan(loanTarget))
	build.VFNMADD231PD(d.broadcast("recovery"), defaulted, issued)
	marginal := d.marginal(d.of(spending, build.VMAXPD, constant(1e-9)))
	build.VFMSUB213PD(d.broadcast("penalty"), marginal, wedge)
	build.VMAXPD(constant(0), wedge, wedge)
	return func(way int, room operand.Op) reg.VecVirtual {
		slope := d.of(price, build.VMULPD, d.field(way+loanDebt))
		build.VFMADD231PD(d.field(way+loanPrice), issued, slope)
		build.VFMADD213PD(d.field(way+loanFuture), marginal, slope)
		build.VFMADD231PD(room, wedge, slope)
		return slope
	}
}

func (d debtors) peak() {
	d.function("peak"+d.shape, "func(debtors, plans *float64, flat, penalty, recovery, scale, power, slope float64)")
	d.base = integer("debtors")
	abs := func(x reg.VecVirtual) reg.VecVirtual { return d.of(x, build.VANDPD, bits(math.MaxInt64)) }
	room, otherRoom, atStart := d.way(debtorLow), d.way(debtorHigh), d.slope(d.offers(debtorStart))
	atA, other := atStart(debtorLow, room), atStart(debtorHigh, otherRoom)
	build.VMOVUPD(d.of(atA, build.VMINPD, other), d.field(debtorFork))
	steeper := d.greater(other, atA)
	d.where(steeper, other, atA)
	d.where(steeper, otherRoom, room)
	for field := range loanGain {
		change := d.load(d.field(debtorLow + field))
		d.where(steeper, d.load(d.field(debtorHigh+field)), change)
		build.VMOVUPD(change, d.field(debtorLow+field))
	}
	build.VMOVUPD(room, d.field(debtorRoom))
	build.VMOVUPD(d.of(atA, build.VMULPD, constant(-1000)), d.field(debtorFloor))
	build.VMOVUPD(d.of(abs(d.load(d.field(debtorLow))), build.VMULPD, d.broadcast("flat")), d.field(debtorFlat))
	slope := func(share reg.VecVirtual) reg.VecVirtual {
		return d.of(d.slope(d.along(share))(debtorLow, d.field(debtorRoom)), build.VMAXPD, d.field(debtorFloor))
	}

	atEnd, a, b, atB := slope(d.load(constant(1))), d.load(constant(0)), d.load(constant(0)), d.load(constant(0))
	falls, steps := d.greater(a, atEnd), build.GP64()
	d.where(falls, d.load(constant(1)), b)
	d.where(falls, atEnd, atB)
	build.MOVQ(operand.U32(30), steps)
	build.Label("step")
	going := func() reg.Register { return d.greater(abs(atB), d.field(debtorFlat)) }
	d.jumpIfNone(going(), "done")
	c := d.of(b, build.VSUBPD, d.of(d.of(atB, build.VMULPD, d.of(b, build.VSUBPD, a)), build.VDIVPD, d.of(atB, build.VSUBPD, atA)))
	atC := slope(c)
	build.VDIVPD(d.of(atB, build.VADDPD, atC), d.of(atA, build.VMULPD, atB), atA)
	crossed, moves := d.greater(d.load(constant(0)), d.of(atB, build.VMULPD, atC)), going()
	d.where(crossed, b, a)
	d.where(crossed, atB, atA)
	d.where(moves, c, b)
	d.where(moves, atC, atB)
	build.DECQ(steps)
	build.JNZ(operand.LabelRef("step"))

	build.Label("done")
	plans := integer("plans")
	defaulted, value := d.value(d.along(b))
	for i, result := range []reg.VecVirtual{d.along(b)(loanDebt), defaulted, value} {
		build.VMOVUPD(result, operand.Mem{Base: plans, Disp: 8 * block * i})
	}
	finish()
}
