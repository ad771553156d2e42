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

// fusionLine matches the first and last positions of a stack of inlined calls. The last has the sum.
var fusionLine = regexp.MustCompile(`(?m)^fmahash triggered (?:(\S+):\d+:\d+; (?:.*; )?)?(\S+):(\d+):(\d+) [01]+$`)

// roundProducts adds the edits that stop each fusion, and returns the fusions.
func roundProducts(dir string, files map[string]*file, paths []string) ([]string, error) {
	build := exec.Command("go", slices.Concat([]string{"list", "-export"}, reportFusions, paths)...)
	build.Dir, build.Env = dir, arm64()
	output, err := build.CombinedOutput()
	if err != nil {
		return nil, fmt.Errorf("compiling for arm64: %w\n%s", err, output)
	}
	var findings []string
	for _, match := range fusionLine.FindAllStringSubmatch(string(output), -1) {
		caller, f := files[match[1]], files[match[2]]
		if caller == nil && f == nil {
			continue
		}
		findings = append(findings, fmt.Sprintf("%s:%s:%s: a product is fused into this sum", match[2], match[3], match[4]))
		if f != nil {
			line, _ := strconv.Atoi(match[3])
			column, _ := strconv.Atoi(match[4])
			f.roundOperands(f.tokens.LineStart(line) + token.Pos(column-1))
		}
	}
	return findings, nil
}

// roundOperands rounds the products among the operands of the sum at the operator. If there are none,
// it takes those that were assigned to the operands, then calls, and then whatever else could hold one.
func (f *file) roundOperands(operator token.Pos) {
	var direct, assigned, calls, others []ast.Expr
	for _, operand := range f.operandsAt(operator) {
		operand = bare(operand)
		call, isCall := operand.(*ast.CallExpr)
		_, isArithmetic := operand.(*ast.BinaryExpr)
		switch {
		case f.isProduct(operand):
			direct = append(direct, operand)
		case isArithmetic || f.pkg.TypesInfo.Types[operand].Value != nil || isCall && f.pkg.TypesInfo.Types[call.Fun].IsType():
		case isCall:
			calls = append(calls, operand)
		default:
			assigned, others = append(assigned, f.productsAssignedTo(operand)...), append(others, operand)
		}
	}
	for _, candidates := range [][]ast.Expr{direct, assigned, calls, others} {
		for _, e := range candidates {
			f.round(e)
		}
		if len(candidates) > 0 {
			return
		}
	}
}

func (f *file) operandsAt(operator token.Pos) []ast.Expr {
	for node := range ast.Preorder(f.syntax) {
		switch node := node.(type) {
		case *ast.BinaryExpr:
			if node.OpPos == operator {
				return []ast.Expr{node.X, node.Y}
			}
		case *ast.AssignStmt:
			if node.TokPos == operator {
				// The left side cannot be converted, but what was assigned to it can.
				return append(f.productsAssignedTo(node.Lhs[0]), node.Rhs[0])
			}
		}
	}
	return nil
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
	return binary.Op == token.MUL || binary.Op == token.QUO && isPowerOfTwo(f.pkg.TypesInfo.Types[binary.Y].Value)
}

func (f *file) productsAssignedTo(variable ast.Expr) (products []ast.Expr) {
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
				products = append(products, value)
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
