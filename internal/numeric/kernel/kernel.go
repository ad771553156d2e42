// Package kernel is the solvers' vector code. Each routine has a twin in Go that says what it computes,
// and AVX2 and AVX-512 versions that give the same bits. The widest that the processor has is used.
// The build tag purego, or GODEBUG=cpu.avx512f=off,cpu.avx2=off, selects a narrower one.
package kernel

//go:generate go run -C gen . -pkg kernel -out ../vector_amd64.s -stubs ../vector_amd64.go

// A Path is an implementation of the routines.
type Path int

// The paths, from the narrowest.
const (
	Go Path = iota
	AVX2
	AVX512
)

func (p Path) String() string { return [...]string{"Go", "AVX2", "AVX-512"}[p] }

// lanes is the number of float64 values in one of the path's vectors.
func (p Path) lanes() int { return [...]int{1, 4, 8}[p] }

var active = widest()

// Active returns the path in use.
func Active() Path { return active }

// OnEachPath calls f with each path that this processor has in use. It is for tests, and must not run
// beside other users of the package.
func OnEachPath(f func(Path)) {
	defer func(restored Path) { active = restored }(active)
	for active = Go; active <= widest(); active++ {
		f(active)
	}
}
