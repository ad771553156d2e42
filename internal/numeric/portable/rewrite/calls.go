package main

import (
	"fmt"
	"go/ast"
	"go/types"
	"slices"
	"strings"
)

const gonum = "gonum.org/v1/gonum"

// A library says which of its functions and methods give the same bits everywhere, and which have a
// twin of the same name in package portable. The rest cannot be used.
type library struct{ exact, twins string }

var libraries = map[string]library{
	"math": {
		exact: "Abs Ceil Copysign Dim FMA Float32bits Float32frombits Float64bits Float64frombits Floor Frexp Ilogb Inf IsInf IsNaN " +
			"Ldexp Logb Max Min Mod Modf NaN Nextafter Pow10 Round RoundToEven Signbit Sqrt Trunc",
		twins: "Acos Asinh Atan Atanh Cbrt Cos Erfc Exp Expm1 Hypot Log Log10 Log1p Log2 Pow Sin Sinh Tanh",
	},
	"math/cmplx":   {},
	"math/rand":    {},
	"math/rand/v2": {exact: "New NewPCG Float64 Int IntN Perm Shuffle Uint64"},
	gonum + "/floats": {
		exact: "Add AddConst AddTo Argsort ArgsortStable Div DivTo Equal HasNaN Max MaxIdx Min MinIdx Mul MulTo Reverse Same Scale ScaleTo Sub SubTo",
		twins: "AddScaled AddScaledTo Distance Dot Norm Span Sum",
	},
	gonum + "/mat": {
		exact: "At AtVec Caps Col ColView Copy CopySym CopyVec DenseCopyOf Dims IsEmpty Len NewDense NewDiagDense NewSymDense NewVecDense " +
			"RawMatrix RawRowView RawSymmetric RawVector Row RowView Set SetCol SetRow SetSym SetVec Slice SubsetSym SymmetricDim T Zero " +
			"Add AddSym Apply DivElem MulElem Scale ScaleSym Sub",
	},
	gonum + "/mathext": {twins: "NormalQuantile"},
	gonum + "/stat":    {exact: "Quantile", twins: "Mean MeanStdDev MeanVariance StdDev Variance"},
	// Up to 200 Gauss-Hermite nodes come from a table.
	gonum + "/integrate/quad": {exact: "FixedLocations"},
}

func lists(names, name string) bool { return slices.Contains(strings.Fields(names), name) }

// replaceCalls adds the edits that call package portable, and returns the uses of what is not portable.
func (f *file) replaceCalls() (findings []string) {
	if f.pkg.PkgPath == portablePath {
		return nil
	}
	calls := map[ast.Expr]*ast.CallExpr{}
	for node := range ast.Preorder(f.syntax) {
		if call, ok := node.(*ast.CallExpr); ok {
			calls[call.Fun] = call
		}
		selector, ok := node.(*ast.SelectorExpr)
		if !ok {
			continue
		}
		object := f.pkg.TypesInfo.Uses[selector.Sel]
		if _, isFunction := object.(*types.Func); object == nil || object.Pkg() == nil || !isFunction && object.Name() != "LinInterp" {
			continue
		}
		path := object.Pkg().Path()
		l, known := libraries[path]
		if !known && !under(path, gonum) || lists(l.exact, object.Name()) {
			continue
		}
		findings = append(findings, fmt.Sprintf("%s:%d: %s is not portable", f.name(), f.tokens.Line(selector.Pos()), types.ExprString(selector)))
		if lists(l.twins, object.Name()) && (path != gonum+"/stat" || f.dropNilWeights(calls[selector])) {
			f.edits, f.replaced = append(f.edits, edit{selector.X.Pos(), selector.X.End(), "portable"}), append(f.replaced, path)
		}
	}
	return findings
}

func (f *file) dropNilWeights(call *ast.CallExpr) bool {
	if call == nil || len(call.Args) != 2 || !f.pkg.TypesInfo.Types[call.Args[1]].IsNil() {
		return false
	}
	f.edits = append(f.edits, edit{call.Args[0].End(), call.Args[1].End(), ""})
	return true
}
