//go:build !purego

package kernel

func init() {
	avx2, avx512 := &vectorAppraise[AVX2], &vectorAppraise[AVX512]
	avx2[reciprocal], avx2[logarithm], avx2[power] = appraiseReciprocalAVX2, appraiseLogAVX2, appraisePowerAVX2
	avx512[reciprocal], avx512[logarithm], avx512[power] = appraiseReciprocalAVX512, appraiseLogAVX512, appraisePowerAVX512
	vectorOdds[AVX2], vectorOdds[AVX512] = oddsAVX2, oddsAVX512
	vectorNest[AVX2], vectorNest[AVX512] = nestAVX2, nestAVX512
}
