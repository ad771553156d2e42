package main

import (
	"bytes"
	"crypto/sha256"
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"io/fs"
	"os"
	"path"
	"slices"
	"strings"
)

type sourceFile struct {
	// path is from the project's root, with slashes.
	path   string
	text   string
	syntax *ast.File
	lines  *token.File
}

// An edit replaces the bytes of a file from one offset up to another.
type edit struct {
	file        *sourceFile
	from, to    int
	replacement string
	// description has no line number, so it survives changes elsewhere.
	description string
}

func (e edit) line() int       { return e.file.lines.Line(e.file.lines.Pos(e.from)) }
func (e edit) applied() string { return e.file.text[:e.from] + e.replacement + e.file.text[e.to:] }

func (p project) parse() (files []*sourceFile, err error) {
	root, positions := os.DirFS(p.root), token.NewFileSet()
	visit := func(name string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return err
		case name == p.ignored || entry.Name() == "testdata":
			return fs.SkipDir
		case !strings.HasSuffix(name, ".go") || strings.HasSuffix(name, "_test.go"):
			return nil
		}
		text, err := fs.ReadFile(root, name)
		if err != nil {
			return err
		}
		syntax, err := parser.ParseFile(positions, name, text, parser.SkipObjectResolution)
		if err == nil {
			files = append(files, &sourceFile{name, string(text), syntax, positions.File(syntax.Pos())})
		}
		return err
	}
	for _, dir := range p.sources {
		if err := fs.WalkDir(root, dir, visit); err != nil {
			return nil, err
		}
	}
	return files, nil
}

// opposite has no < for <=, since between real numbers that changes only a tie.
var opposite = map[string]string{
	"+": "-", "-": "+", "*": "/", "/": "*", "+=": "-=", "-=": "+=", "*=": "/=", "/=": "*=",
	"<": ">=", ">=": "<", ">": "<=", "<=": ">", "==": "!=", "!=": "==", "&&": "||", "||": "&&",
	"min": "max", "max": "min",
}

// allEdits reverses each operator, drops each sign, negation, assignment and bare call, and adds one to each
// number in arithmetic. It leaves comparisons with nil alone, as every test would catch them.
func allEdits(files []*sourceFile) (edits []edit) {
	for _, f := range files {
		for _, declaration := range f.syntax.Decls {
			if function, ok := declaration.(*ast.FuncDecl); ok {
				edits = append(edits, f.editsIn(function, function.Name.Name)...)
				continue
			}
			ast.Inspect(declaration, func(n ast.Node) bool {
				literal, ok := n.(*ast.FuncLit)
				if ok {
					edits = append(edits, f.editsIn(literal, "func")...)
				}
				return !ok
			})
		}
	}
	// The same edit can occur twice in a function.
	seen := map[string]int{}
	for i, e := range edits {
		if seen[e.description]++; seen[e.description] > 1 {
			edits[i].description += fmt.Sprintf(" (%d)", seen[e.description])
		}
	}
	return edits
}

func (f *sourceFile) editsIn(function ast.Node, name string) (edits []edit) {
	offset := f.lines.Offset
	replace := func(within ast.Node, at token.Pos, old, replacement string) {
		e := edit{file: f, from: offset(at), to: offset(at) + len(old), replacement: replacement}
		start, end := offset(within.Pos()), offset(within.End())
		change := f.text[start:e.from] + "[" + old + " -> " + replacement + "]" + f.text[e.to:end]
		e.description = fmt.Sprintf("%s.%s: %s", path.Dir(f.path), name, strings.Join(strings.Fields(change), " "))
		edits = append(edits, e)
	}
	reverse := func(within ast.Node, at token.Pos, operator string) {
		if other := opposite[operator]; other != "" {
			replace(within, at, operator, other)
		}
	}
	ast.Inspect(function, func(node ast.Node) bool {
		switch n := node.(type) {
		case *ast.BinaryExpr:
			if isNilOrText(n.X) || isNilOrText(n.Y) {
				break
			}
			reverse(n, n.OpPos, n.Op.String())
			for _, operand := range []ast.Expr{n.X, n.Y} {
				if number, ok := operand.(*ast.BasicLit); ok && n.Op >= token.ADD && n.Op <= token.QUO {
					replace(n, number.Pos(), number.Value, "("+number.Value+"+1)")
				}
			}
		case *ast.UnaryExpr:
			if n.Op == token.SUB || n.Op == token.NOT {
				replace(n, n.OpPos, n.Op.String(), "")
			}
		case *ast.CallExpr:
			if called, ok := n.Fun.(*ast.Ident); ok {
				reverse(n, called.Pos(), called.Name)
			}
		case *ast.AssignStmt:
			reverse(n, n.TokPos, n.Tok.String())
		}
		for _, statement := range statements(node) {
			// Under "if false" its variables are still used, so it compiles.
			if text := f.text[offset(statement.Pos()):offset(statement.End())]; droppable(statement) {
				first, _, _ := strings.Cut(text, "\n")
				edits = append(edits, edit{
					f, offset(statement.Pos()), offset(statement.End()), "if false { " + text + " }",
					fmt.Sprintf("%s.%s: [drop] %s", path.Dir(f.path), name, first),
				})
			}
		}
		return true
	})
	return edits
}

func isNilOrText(e ast.Expr) bool {
	if name, ok := e.(*ast.Ident); ok {
		return name.Name == "nil"
	}
	literal, ok := e.(*ast.BasicLit)
	return ok && literal.Kind == token.STRING
}

func statements(n ast.Node) []ast.Stmt {
	switch n := n.(type) {
	case *ast.BlockStmt:
		return n.List
	case *ast.CaseClause:
		return n.Body
	}
	return nil
}

func droppable(s ast.Stmt) bool {
	switch s := s.(type) {
	case *ast.AssignStmt:
		return s.Tok != token.DEFINE
	case *ast.IncDecStmt, *ast.ExprStmt:
		return true
	}
	return false
}

// shuffled orders edits by a hash of the seed and their description, so that a sample changes only where the code does.
func shuffled(edits []edit, seed uint64) []edit {
	hashes := map[string][]byte{}
	for _, e := range edits {
		hash := sha256.Sum256(fmt.Append(nil, seed, e.description))
		hashes[e.description] = hash[:]
	}
	return slices.SortedFunc(slices.Values(edits), func(a, b edit) int { return bytes.Compare(hashes[a.description], hashes[b.description]) })
}
