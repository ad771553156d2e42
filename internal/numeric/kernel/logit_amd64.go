//go:build !purego

package kernel

func init() {
	avx2, avx512 := &vectorEvaluate[AVX2], &vectorEvaluate[AVX512]
	avx2[reciprocal], avx2[logarithm], avx2[power] = evaluateReciprocalAVX2, evaluateLogAVX2, evaluatePowerAVX2
	avx512[reciprocal], avx512[logarithm], avx512[power] = evaluateReciprocalAVX512, evaluateLogAVX512, evaluatePowerAVX512
	vectorOdds[AVX2], vectorOdds[AVX512] = oddsAVX2, oddsAVX512
	rows2, rows512 := &vectorRows[AVX2], &vectorRows[AVX512]
	rows2[reciprocal], rows2[logarithm], rows2[power] = rowsReciprocalAVX2, rowsLogAVX2, rowsPowerAVX2
	rows512[reciprocal], rows512[logarithm], rows512[power] = rowsReciprocalAVX512, rowsLogAVX512, rowsPowerAVX512
	vectorNest[AVX2], vectorNest[AVX512] = nestAVX2, nestAVX512
}
