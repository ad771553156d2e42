package main

import (
	"fmt"
	"go/ast"
	"go/constant"
	"go/token"
	"go/types"
	"math"
	"os/exec"
	"regexp"
	"slices"
	"strconv"
)

// reportFusions makes the compiler print the position of each sum into which it fuses a product. That
// finds the products that arrive through variables, memory and inlined calls, and leaves out math.FMA.
var reportFusions = []string{"-trimpath", "-gcflags=" + module + "/...=-d=fmahash=vy"}

var (
	fusionLine = regexp.MustCompile(`(?m)^fmahash triggered (.*) [01]+$`)
	position   = regexp.MustCompile(`(\S+):(\d+):(\d+)`)
)

// A place is an expression and its file.
type place struct {
	*file
	ast.Expr
}

// roundProducts adds the edits that stop each fusion, and returns the fusions.
func roundProducts(dir string, files map[string]*file, paths []string) ([]string, error) {
	build := exec.Command("go", slices.Concat([]string{"list", "-export"}, reportFusions, paths)...)
	build.Dir, build.Env = dir, arm64()
	output, err := build.CombinedOutput()
	if err != nil {
		return nil, fmt.Errorf("compiling for arm64: %w\n%s", err, output)
	}
	var findings []string
	for _, fusion := range fusionLine.FindAllStringSubmatch(string(output), -1) {
		// The positions are those of inlined calls, and last that of the sum.
		var operands, arguments []place
		var innermost string
		stack := position.FindAllStringSubmatch(fusion[1], -1)
		for depth, frame := range stack {
			f := files[frame[1]]
			if f == nil {
				continue
			}
			line, _ := strconv.Atoi(frame[2])
			column, _ := strconv.Atoi(frame[3])
			innermost = frame[0]
			if found := f.operandsAt(f.tokens.LineStart(line) + token.Pos(column-1)); depth == len(stack)-1 {
				operands = found
			} else {
				arguments = append(arguments, found...)
			}
		}
		if innermost != "" {
			findings = append(findings, innermost+": a product is fused into a sum")
			for _, p := range culprits(operands, arguments) {
				p.round(p.Expr)
			}
		}
	}
	return findings, nil
}

// culprits returns the products among a sum's operands. If there are none, it tries those assigned to the
// operands, those passed to the inlined calls that hold the sum, and then whatever else could be one.
func culprits(operands, arguments []place) []place {
	var direct, assigned, passed, calls, others []place
	for _, p := range operands {
		call, isCall := p.Expr.(*ast.CallExpr)
		_, isArithmetic := p.Expr.(*ast.BinaryExpr)
		switch known := p.pkg.TypesInfo.Types; {
		case p.isProduct(p.Expr):
			direct = append(direct, p)
		case isArithmetic || known[p.Expr].Value != nil || isCall && known[call.Fun].IsType():
		case isCall:
			calls = append(calls, p)
		default:
			assigned, others = append(assigned, p.productsAssignedTo(p.Expr)...), append(others, p)
		}
	}
	for _, p := range arguments {
		if p.isProduct(p.Expr) {
			passed = append(passed, p)
		}
		passed = append(passed, p.productsAssignedTo(p.Expr)...)
	}
	for _, candidates := range [][]place{direct, assigned, passed, calls} {
		if len(candidates) > 0 {
			return candidates
		}
	}
	return others
}

// operandsAt returns the operands of an operator, or the arguments after an opening parenthesis.
func (f *file) operandsAt(at token.Pos) (operands []place) {
	add := func(list ...ast.Expr) {
		for _, e := range list {
			operands = append(operands, place{f, bare(e)})
		}
	}
	for node := range ast.Preorder(f.syntax) {
		switch node := node.(type) {
		case *ast.BinaryExpr:
			if node.OpPos == at {
				add(node.X, node.Y)
			}
		case *ast.CallExpr:
			if node.Lparen == at {
				add(node.Args...)
			}
		case *ast.AssignStmt:
			if node.TokPos == at {
				// The left side cannot be converted, but what was assigned to it can.
				operands = f.productsAssignedTo(node.Lhs[0])
				add(node.Rhs[0])
			}
		}
	}
	return operands
}

// bare strips parentheses and signs, through which the compiler fuses.
func bare(e ast.Expr) ast.Expr {
	if signed, ok := ast.Unparen(e).(*ast.UnaryExpr); ok {
		return bare(signed.X)
	}
	return ast.Unparen(e)
}

// isProduct counts a division by a constant, which becomes a product if that is a power of two.
func (f *file) isProduct(e ast.Expr) bool {
	binary, ok := e.(*ast.BinaryExpr)
	if !ok || f.pkg.TypesInfo.Types[e].Value != nil {
		return false
	}
	if basic, ok := f.pkg.TypesInfo.TypeOf(e).Underlying().(*types.Basic); ok && basic.Info()&types.IsFloat == 0 {
		return false
	}
	return binary.Op == token.MUL || binary.Op == token.QUO && isPowerOfTwo(f.pkg.TypesInfo.Types[binary.Y].Value)
}

func (f *file) productsAssignedTo(variable ast.Expr) (products []place) {
	name, ok := variable.(*ast.Ident)
	if !ok {
		return nil
	}
	for node := range ast.Preorder(f.syntax) {
		assignment, ok := node.(*ast.AssignStmt)
		if !ok || len(assignment.Lhs) != len(assignment.Rhs) || assignment.Tok != token.DEFINE && assignment.Tok != token.ASSIGN {
			continue
		}
		for i, left := range assignment.Lhs {
			left, ok := left.(*ast.Ident)
			if value := bare(assignment.Rhs[i]); ok && f.pkg.TypesInfo.ObjectOf(left) == f.pkg.TypesInfo.ObjectOf(name) && f.isProduct(value) {
				products = append(products, place{f, value})
			}
		}
	}
	return products
}

// round converts the expression to its own type, which the language defines to round it.
func (f *file) round(e ast.Expr) {
	if slices.Contains(f.rounded, e) {
		return
	}
	name := types.TypeString(f.pkg.TypesInfo.TypeOf(e), func(p *types.Package) string {
		if p == f.pkg.Types {
			return ""
		}
		return p.Name()
	})
	f.rounded = append(f.rounded, e)
	f.edits = append(f.edits, edit{e.Pos(), e.Pos(), name + "("}, edit{e.End(), e.End(), ")"})
}

func isPowerOfTwo(value constant.Value) bool {
	if value == nil {
		return false
	}
	x, _ := constant.Float64Val(value)
	mantissa, _ := math.Frexp(x)
	return math.Abs(mantissa) == 0.5
}
