package matrix

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
)

func randomMatrix(draws *rand.Rand, rows, columns int) *mat.Dense {
	m := mat.NewDense(rows, columns, nil)
	m.Apply(func(int, int, float64) float64 { return draws.NormFloat64() }, m)
	return m
}

func diagonal(values []float64) mat.Matrix { return mat.NewDiagDense(len(values), values) }

func vector(values []float64) mat.Matrix { return mat.NewVecDense(len(values), values) }

func wantNear(t *testing.T, name string, got, want mat.Matrix) {
	t.Helper()
	if !mat.EqualApprox(got, want, 1e-10) {
		t.Errorf("%s: got\n%v\nwant\n%v", name, mat.Formatted(got), mat.Formatted(want))
	}
}

func TestAgainstGonum(t *testing.T) {
	draws := rand.New(rand.NewPCG(1, 2))
	for n := 1; n <= 12; n++ {
		tall, b := randomMatrix(draws, n+3, n), randomMatrix(draws, 1, n+3).RawRowView(0)
		var want mat.Dense
		want.Mul(tall.T(), tall)
		gram := Symmetric(Product(tall.T(), tall))
		wantNear(t, "product", gram, &want)

		var covariance mat.SymDense
		stat.CovarianceMatrix(&covariance, tall, nil)
		_, got := MeanAndCovariance(Rows(tall))
		wantNear(t, "covariance", got, &covariance)

		var solution mat.VecDense
		err := solution.SolveVec(tall, mat.NewVecDense(len(b), b))
		x, ok := LeastSquares(tall, b)
		left, okLeft := LeftInverse(tall)
		factor, okFactor := NewCholesky(gram)
		if err != nil || !ok || !okLeft || !okFactor {
			t.Fatal(n, err, ok, okLeft, okFactor)
		}
		wantNear(t, "least squares", vector(x), &solution)
		wantNear(t, "left inverse", vector(Apply(left, b)), &solution)
		wantNear(t, "normal equations", vector(factor.Solve(Apply(Product(tall.T()), b))), &solution)
		inverse, _ := Inverse(gram)
		wantNear(t, "inverse", Product(inverse, gram), Identity(n))
		if got, want := factor.Condition(), mat.Norm(gram, 1)*mat.Norm(inverse, 1); math.Abs(got/want-1) > 1e-9 {
			t.Errorf("the condition is %v, want %v", got, want)
		}

		rest := Complement(tall)
		wantNear(t, "complement's lengths", Product(rest, rest.T()), Identity(3))
		wantNear(t, "complement's angles", Product(rest, tall), mat.NewDense(3, n, nil))
	}
}

func TestEigen(t *testing.T) {
	draws := rand.New(rand.NewPCG(3, 4))
	wide := randomMatrix(draws, 2, 9)
	for _, m := range []mat.Matrix{
		randomMatrix(draws, 1, 1), randomMatrix(draws, 5, 5), randomMatrix(draws, 40, 40), Product(wide.T(), wide), Identity(3),
		mat.NewDense(3, 3, nil), FromRows([][]float64{{0, 1}, {1, 0}}), FromRows([][]float64{{1, 1e-200}, {1e-200, 0}}),
	} {
		var gonum mat.EigenSym
		gonum.Factorize(Symmetric(m), false)
		values, vectors := Eigen(m)
		if !floats.EqualApprox(values, gonum.Values(nil), 1e-12) {
			t.Errorf("got %v, want %v", values, gonum.Values(nil))
		}
		wantNear(t, "orthonormal", Product(vectors, vectors.T()), Identity(len(values)))
		wantNear(t, "recomposed", Product(vectors.T(), diagonal(values), vectors), Symmetric(m))
	}
}

func TestDependentColumnsAreRefusedAndScaledOnesAreNot(t *testing.T) {
	m := randomMatrix(rand.New(rand.NewPCG(5, 6)), 6, 3)
	if _, ok := LeftInverse(Product(m, diagonal([]float64{1e-30, 1, 1e30}))); !ok {
		t.Error("scaled columns were refused")
	}
	for _, last := range []float64{0, 0.3, math.NaN()} {
		dependent := Product(m, FromRows([][]float64{{1, 0, last}, {0, 1, last / 7}, {0, 0, 0}}))
		if _, ok := LeftInverse(dependent); ok {
			t.Errorf("%v: dependent columns were accepted", last)
		}
	}
	if _, ok := NewCholesky(mat.NewSymDense(2, []float64{1, 2, 2, 1})); ok {
		t.Error("an indefinite matrix was factorised")
	}
}
