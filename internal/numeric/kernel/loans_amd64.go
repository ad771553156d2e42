//go:build !purego

package kernel

func init() {
	avx2, avx512 := &vectorLoans[AVX2], &vectorLoans[AVX512]
	avx2[reciprocal], avx2[logarithm], avx2[power] = loansReciprocalAVX2, loansLogAVX2, loansPowerAVX2
	avx512[reciprocal], avx512[logarithm], avx512[power] = loansReciprocalAVX512, loansLogAVX512, loansPowerAVX512
	narrow, wide := &vectorPeak[AVX2], &vectorPeak[AVX512]
	narrow[reciprocal], narrow[logarithm], narrow[power] = peakReciprocalAVX2, peakLogAVX2, peakPowerAVX2
	wide[reciprocal], wide[logarithm], wide[power] = peakReciprocalAVX512, peakLogAVX512, peakPowerAVX512
}
