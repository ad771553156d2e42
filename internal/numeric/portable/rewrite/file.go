package main

import (
	"bytes"
	"cmp"
	"fmt"
	"go/ast"
	"go/format"
	"go/parser"
	"go/token"
	"os"
	"path/filepath"
	"slices"
	"strconv"

	"golang.org/x/tools/go/ast/astutil"
	"golang.org/x/tools/go/packages"
	"golang.org/x/tools/imports"
)

// A file is a source file and the edits that it needs.
type file struct {
	pkg     *packages.Package
	syntax  *ast.File
	tokens  *token.File
	edits   []edit
	rounded []ast.Expr
	// replaced holds the packages that have lost a call to package portable.
	replaced []string
}

// An edit replaces the text between two positions, which may be the same.
type edit struct {
	from, to token.Pos
	text     string
}

func (f *file) name() string { return f.pkg.PkgPath + "/" + filepath.Base(f.tokens.Name()) }

func (f *file) save() error {
	text, err := os.ReadFile(f.tokens.Name())
	if err != nil {
		return err
	}
	// From the end, so that the offsets stay right.
	slices.SortStableFunc(f.edits, func(a, b edit) int { return cmp.Or(cmp.Compare(b.from, a.from), cmp.Compare(b.to, a.to)) })
	for _, e := range f.edits {
		text = slices.Replace(text, f.tokens.Offset(e.from), f.tokens.Offset(e.to), []byte(e.text)...)
	}
	if text, err = f.mendImports(text); err != nil {
		return fmt.Errorf("%s: %w", f.name(), err)
	}
	return os.WriteFile(f.tokens.Name(), text, 0o666)
}

func (f *file) mendImports(text []byte) ([]byte, error) {
	if len(f.replaced) == 0 {
		return format.Source(text)
	}
	set := token.NewFileSet()
	syntax, err := parser.ParseFile(set, f.tokens.Name(), text, parser.ParseComments)
	if err != nil {
		return nil, err
	}
	astutil.AddImport(set, syntax, portablePath)
	for _, spec := range slices.Clone(syntax.Imports) {
		if path, _ := strconv.Unquote(spec.Path.Value); slices.Contains(f.replaced, path) && !astutil.UsesImport(syntax, path) {
			astutil.DeleteImport(set, syntax, path)
		}
	}
	var out bytes.Buffer
	if err := format.Node(&out, set, syntax); err != nil {
		return nil, err
	}
	imports.LocalPrefix = module
	return imports.Process(f.tokens.Name(), out.Bytes(), &imports.Options{FormatOnly: true, Comments: true, TabIndent: true, TabWidth: 8})
}
