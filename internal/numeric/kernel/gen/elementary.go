package main

import (
	"math"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// The twins in elementary.go explain these.
const (
	ln2High      = 0x1.62e42fee00000p-1
	ln2Low       = math.Ln2 - ln2High
	rounder      = 0x1.8p52
	oneBits      = 0x3ff0000000000000
	rootHalfBits = 0x3fe6a09e667f3bcd
)

func init() {
	routines = append(routines, func(s isa) {
		const signature = "func(dst, x *float64, n int)"
		s.function("exp", signature)
		s.apply(s.exp)
		s.function("log", signature)
		s.apply(s.log)
		s.function("pow", "func(dst, x *float64, n int, p float64)")
		p := s.broadcast("p")
		s.apply(func(x reg.VecVirtual) reg.VecVirtual { return s.pow(x, p) })
	})
}

func (s isa) apply(f func(reg.VecVirtual) reg.VecVirtual) {
	dst, x := integer("dst"), integer("x")
	s.eachVector(integer("n"), func(i reg.Register) { build.VMOVUPD(f(s.load(at(x, i))), at(dst, i)) })
	finish()
}

func (s isa) horner(x reg.VecVirtual, degree int, coefficient func(int) float64) reg.VecVirtual {
	sum := s.load(constant(coefficient(degree)))
	for i := degree - 1; i >= 0; i-- {
		build.VFMADD213PD(constant(coefficient(i)), x, sum)
	}
	return sum
}

func (s isa) exp(x reg.VecVirtual) reg.VecVirtual {
	r, k, scale := s.vector(), s.vector(), s.load(constant(rounder))
	build.VMAXPD(constant(-709.2), x, r)
	build.VMINPD(constant(709.4), r, r)
	build.VFMADD231PD(constant(math.Log2E), r, scale)
	build.VSUBPD(constant(rounder), scale, k)
	build.VFMADD231PD(constant(-ln2High), k, r)
	build.VFMADD231PD(constant(-ln2Low), k, r)
	sum := s.horner(r, 13, func(i int) float64 { return 1 / math.Round(math.Gamma(float64(i+1))) })
	build.VPSLLQ(operand.U8(52), scale, scale)
	build.VPADDQ(bits(oneBits), scale, scale)
	build.VMULPD(scale, sum, sum)
	return sum
}

func (s isa) log(x reg.VecVirtual) reg.VecVirtual {
	m, e, ratio, square := s.vector(), s.vector(), s.vector(), s.vector()
	build.VPADDQ(bits(oneBits-rootHalfBits), x, m)
	build.VPSRLQ(operand.U8(52), m, e)
	build.VORPD(constant(1<<52), e, e)
	build.VSUBPD(constant(1<<52+1023), e, e)
	build.VANDPD(bits(1<<52-1), m, m)
	build.VPADDQ(bits(rootHalfBits), m, m)
	build.VSUBPD(constant(1), m, ratio)
	build.VADDPD(constant(1), m, m)
	build.VDIVPD(m, ratio, ratio)
	build.VMULPD(ratio, ratio, square)
	sum := s.horner(square, 10, func(i int) float64 { return 2 / float64(2*i+1) })
	build.VMULPD(ratio, sum, sum)
	build.VFMADD231PD(constant(ln2Low), e, sum)
	build.VFMADD231PD(constant(ln2High), e, sum)
	return sum
}

func (s isa) pow(x, p reg.VecVirtual) reg.VecVirtual {
	exponent := s.log(x)
	build.VMULPD(p, exponent, exponent)
	return s.exp(exponent)
}
