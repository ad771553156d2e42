package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/reg"
)

func init() { routines = append(routines, isa.exercise) }

func (s isa) exercise() {
	s.function("exercise", "func(value, paid, repay, refuse, face *float64, n int, keep, drop, recovery float64)")
	value, paid, repay, refuse, face := integer("value"), integer("paid"), integer("repay"), integer("refuse"), integer("face")
	keep, drop, recovery := s.broadcast("keep"), s.broadcast("drop"), s.broadcast("recovery")
	s.eachVector(integer("n"), func(i reg.Register) {
		repaying, refusing, owed := s.load(at(repay, i)), s.load(at(refuse, i)), s.load(at(face, i))
		// Where nothing is owed, the comparison is of the value of repaying with itself.
		rival, mixed, recovered := s.load(at(repay, i)), s.vector(), s.vector()
		s.where(s.greater(owed, constant(0)), refusing, rival)
		defaults := s.greater(rival, repaying)
		build.VMULPD(keep, repaying, mixed)
		build.VFMADD231PD(drop, refusing, mixed)
		build.VMULPD(recovery, owed, recovered)
		s.where(defaults, mixed, repaying)
		s.where(defaults, recovered, owed)
		build.VMOVUPD(repaying, at(value, i))
		build.VMOVUPD(owed, at(paid, i))
	})
	finish()
}
