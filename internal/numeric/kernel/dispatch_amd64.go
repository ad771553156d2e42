//go:build !purego

package kernel

import "golang.org/x/sys/cpu"

func widest() Path {
	switch {
	case !cpu.X86.HasAVX2 || !cpu.X86.HasFMA:
		return Go
	case cpu.X86.HasAVX512F && cpu.X86.HasAVX512DQ:
		return AVX512
	}
	return AVX2
}

func init() {
	largeTile = [3]tile{AVX2: {4, 12, largeTileAVX2}, AVX512: {7, 24, largeTileAVX512}}
	smallTile = [3]tile{AVX2: {1, 4, smallTileAVX2}, AVX512: {1, 8, smallTileAVX512}}
	vectorExp = [3]vectorFunc{AVX2: expAVX2, AVX512: expAVX512}
	vectorLog = [3]vectorFunc{AVX2: logAVX2, AVX512: logAVX512}
	vectorPow[AVX2], vectorPow[AVX512] = powAVX2, powAVX512
	vectorExercise[AVX2], vectorExercise[AVX512] = exerciseAVX2, exerciseAVX512
	vectorDot[AVX2], vectorDot[AVX512] = dotAVX2, dotAVX512
	vectorCombine[AVX2], vectorCombine[AVX512] = combineAVX2, combineAVX512
	vectorChanges[AVX2], vectorChanges[AVX512] = changesAVX2, changesAVX512
	vectorChoose = [3][3]chooseFunc{
		AVX2:   {reciprocal: chooseReciprocalAVX2, logarithm: chooseLogAVX2, power: choosePowerAVX2},
		AVX512: {reciprocal: chooseReciprocalAVX512, logarithm: chooseLogAVX512, power: choosePowerAVX512},
	}
	vectorBorrow = [3][3]chooseFunc{
		AVX2:   {reciprocal: borrowReciprocalAVX2, logarithm: borrowLogAVX2, power: borrowPowerAVX2},
		AVX512: {reciprocal: borrowReciprocalAVX512, logarithm: borrowLogAVX512, power: borrowPowerAVX512},
	}
}
