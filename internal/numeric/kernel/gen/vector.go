package main

import (
	"fmt"
	"math"

	"github.com/mmcloughlin/avo/attr"
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// An isa is an instruction set, which hides the differences between vector widths.
type isa struct {
	name  string
	lanes int
}

var (
	avx2   = isa{"AVX2", 4}
	avx512 = isa{"AVX512", 8}
)

func (s isa) bytes() int { return 8 * s.lanes }

func (s isa) vector() reg.VecVirtual {
	if s == avx512 {
		return build.ZMM()
	}
	return build.YMM()
}

func (s isa) function(name, signature string) {
	build.TEXT(name+s.name, attr.NOSPLIT, signature)
	build.Pragma("noescape")
}

func finish() {
	build.VZEROUPPER()
	build.RET()
}

// integer loads an argument that is a pointer or an integer.
func integer(name string) reg.Register { return build.Load(build.Param(name), build.GP64()) }

// broadcast loads a float64 argument into every lane.
func (s isa) broadcast(name string) reg.VecVirtual {
	argument, err := build.Param(name).Resolve()
	if err != nil {
		panic(err)
	}
	return s.splat(argument.Addr)
}

func (s isa) splat(from operand.Op) reg.VecVirtual {
	v := s.vector()
	build.VBROADCASTSD(from, v)
	return v
}

func (s isa) load(from operand.Op) reg.VecVirtual {
	v := s.vector()
	build.VMOVUPD(from, v)
	return v
}

// at addresses the float64 with the given index.
func at(base, index reg.Register) operand.Mem { return operand.Mem{Base: base, Index: index, Scale: 8} }

var constants = map[uint64]operand.Mem{}

// bits returns a vector in memory with the given bits in every lane.
func bits(value uint64) operand.Mem {
	if _, ok := constants[value]; !ok {
		constants[value] = build.GLOBL(fmt.Sprintf("x%016x", value), attr.RODATA|attr.NOPTR)
		for lane := range avx512.lanes {
			build.DATA(8*lane, operand.U64(value))
		}
	}
	return constants[value]
}

func constant(value float64) operand.Mem { return bits(math.Float64bits(value)) }

// greater returns the lanes in which a > b.
func (s isa) greater(a, b operand.Op) reg.Register {
	const orderedGreater = 0x1e
	var mask reg.Register = build.K()
	if s == avx2 {
		mask = s.vector()
	}
	build.VCMPPD(operand.U8(orderedGreater), b, a, mask)
	return mask
}

// jumpIfNone goes to a label if a mask has no lanes.
func (s isa) jumpIfNone(mask reg.Register, label string) {
	if s == avx512 {
		build.KORTESTB(mask, mask)
	} else {
		build.VTESTPD(mask, mask)
	}
	build.JZ(operand.LabelRef(label))
}

// where copies the masked lanes of from into to.
func (s isa) where(mask reg.Register, from, to operand.Op) {
	if s == avx512 {
		build.VMOVAPD(from, mask, to)
	} else {
		build.VBLENDVPD(mask, from, to, to)
	}
}

// eachVector emits a loop over the first n elements, a positive multiple of the lanes.
func (s isa) eachVector(n reg.Register, body func(i reg.Register)) {
	i := build.GP64()
	build.XORQ(i, i)
	build.Label("element")
	body(i)
	build.ADDQ(operand.U8(s.lanes), i)
	build.CMPQ(i, n)
	build.JLT(operand.LabelRef("element"))
}
