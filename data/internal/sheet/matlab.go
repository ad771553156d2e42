package sheet

import (
	"bytes"
	"compress/zlib"
	"encoding/binary"
	"fmt"
	"io"
	"strings"
)

// The types of an element, and the classes of an array, from MathWorks' "MAT-File Format" (level 5).
const (
	matSingle     = 7
	matDouble     = 9
	matMatrix     = 14
	matCompressed = 15
	matUTF8       = 16

	matCellClass   = 1
	matStructClass = 2
	matCharClass   = 4
	matFirstNumber = 6
	matLastNumber  = 15
	matOpaqueClass = 17
)

// matSizes has the bytes in a value of each type. The odd integer types, and 12, are signed.
var matSizes = map[int]int{1: 1, 2: 1, 3: 2, 4: 2, 5: 4, 6: 4, matSingle: 4, matDouble: 8, 12: 8, 13: 8, 17: 2, 18: 4}

// A matArray is a variable, or a field of one.
type matArray struct {
	name          string
	rows, columns int
	// cells go down each column in turn. A matrix of characters is a column of strings.
	cells []string
	// isText is true if no cell is a number.
	isText bool
	fields []matArray
	// skipped is the kind of an array that is not read.
	skipped string
}

const matHeaderBytes = 128

func isMATLAB(content []byte) bool {
	if len(content) < matHeaderBytes {
		return false
	}
	mark := string(content[matHeaderBytes-4 : matHeaderBytes])
	return mark == "\x00\x01IM" || mark == "\x01\x00MI" || bytes.HasPrefix(content, []byte("MATLAB 7.3 MAT-file"))
}

func (r *reader) parseMATLAB(content []byte) (Book, error) {
	if bytes.HasPrefix(content, []byte("MATLAB 7.3")) {
		return Book{}, unsupported("a MATLAB file of version 7.3", `in MATLAB, run "save('data.mat', '-v7')"`)
	}
	c := &cursor{rest: content[matHeaderBytes:], order: binary.LittleEndian}
	if content[matHeaderBytes-1] == 'I' {
		c.order = binary.BigEndian
	}
	var variables []matArray
	for len(c.rest) > 0 {
		kind, element := matElement(c)
		if kind == matCompressed {
			content, err := r.unpack(element.rest, MaxUnpackedBytes, func(packed io.Reader) (io.Reader, error) { return zlib.NewReader(packed) })
			if err != nil {
				return Book{}, fmt.Errorf("unpacking a MATLAB variable: %w", err)
			}
			kind, element = matElement(&cursor{rest: content, order: c.order})
		}
		if kind != matMatrix || len(variables) == MaxColumns {
			return Book{}, fmt.Errorf("the MATLAB file: %w", errCutShort)
		}
		array, err := r.readArray(element, 0)
		if err != nil {
			return Book{}, fmt.Errorf("MATLAB variable %q: %w", array.name, err)
		}
		if array.name != "" { // the one without a name holds MATLAB's own objects
			variables = append(variables, array)
		}
	}
	return r.arrange(variables)
}

// matElement reads a tag, and returns its type and its data.
func matElement(c *cursor) (kind int, element *cursor) {
	tag := c.bits(4)
	element = &cursor{order: c.order}
	if size := int(tag >> 16); size > 0 { // up to four bytes share their tag's eight
		element.rest = c.take(size)
		c.take(4 - size)
	} else {
		element.rest = c.take(c.unsigned(4))
		if tag != matCompressed {
			c.take(min(-len(element.rest)&7, len(c.rest)))
		}
	}
	element.err = c.err
	return int(tag & 0xFFFF), element
}

func (r *reader) readArray(c *cursor, depth int) (a matArray, err error) {
	const deepest, isComplex = 8, 0x800
	if len(c.rest) == 0 {
		return a, c.err
	}
	_, element := matElement(c)
	flags := element.unsigned(4)
	class := flags & 0xFF
	var dimensions *cursor
	if class != matOpaqueClass {
		_, dimensions = matElement(c)
		a.rows, a.columns = dimensions.unsigned(4), dimensions.unsigned(4)
	}
	_, element = matElement(c)
	a.name = r.terminated(element.rest)
	switch {
	case class == matOpaqueClass:
		matElement(c)
		_, element = matElement(c)
		a.skipped = "a MATLAB " + r.terminated(element.rest)
	case len(dimensions.rest) > 0:
		a.skipped = "an array of more than two dimensions"
	case flags&isComplex != 0 || depth > deepest:
		a.skipped = "complex, or nested too deep"
	case class == matCharClass:
		err = r.readCharacters(c, &a)
	case class == matStructClass && a.rows*a.columns == 1:
		err = r.readFields(c, &a, depth)
	case class == matCellClass:
		err = r.readCells(c, &a, depth)
	case class >= matFirstNumber && class <= matLastNumber:
		err = r.readNumbers(c, &a)
	default:
		a.skipped = "a sparse matrix, an object or an array of structs"
	}
	if err == nil {
		err = c.err
	}
	return a, err
}

func (r *reader) readNumbers(c *cursor, a *matArray) error {
	kind, element := matElement(c)
	size, count := matSizes[kind], a.rows*a.columns
	if size == 0 || len(element.rest)/size != count {
		return errCutShort
	}
	if err := r.takeCells(count); err != nil {
		return err
	}
	a.cells = make([]string, count)
	for i := range a.cells {
		switch {
		case kind == matSingle, kind == matDouble:
			a.cells[i] = numberText(element.float(size))
		case kind < matSingle && kind%2 == 1, kind == 12:
			a.cells[i] = numberText(float64(element.signed(size)))
		default:
			a.cells[i] = numberText(float64(element.bits(size)))
		}
	}
	return nil
}

func (r *reader) readCharacters(c *cursor, a *matArray) error {
	kind, element := matElement(c)
	if err := r.takeCells(len(element.rest)/8 + 1); err != nil {
		return err
	}
	var characters []rune
	if kind == matUTF8 {
		characters = []rune(string(element.rest))
	}
	for size := matSizes[kind]; size > 0 && len(element.rest) > 0; {
		characters = append(characters, rune(element.bits(size)))
	}
	switch {
	case a.rows <= 1 || len(characters) == 0:
		a.cells = []string{string(characters)}
	case len(characters) != a.rows*a.columns:
		return errCutShort
	default:
		if err := r.takeCells(a.rows); err != nil {
			return err
		}
		for row := range a.rows {
			var text strings.Builder
			for column := range a.columns {
				text.WriteRune(characters[column*a.rows+row])
			}
			a.cells = append(a.cells, strings.TrimRight(text.String(), " \x00"))
		}
	}
	a.rows, a.columns, a.isText = len(a.cells), 1, true
	return nil
}

// readCells takes a cell array of single numbers and strings, such as xlsread and readcell give.
func (r *reader) readCells(c *cursor, a *matArray, depth int) error {
	if err := r.takeCells(a.rows * a.columns); err != nil {
		return err
	}
	a.isText = true
	for range a.rows * a.columns {
		_, element := matElement(c)
		inner, err := r.readArray(element, depth+1)
		switch {
		case err != nil:
			return err
		case inner.skipped == "a MATLAB missing":
		case len(inner.cells) > 1 || inner.fields != nil || inner.skipped != "":
			a.cells, a.skipped = nil, "a cell array of arrays or objects"
			return nil
		}
		a.cells, a.isText = append(a.cells, strings.Join(inner.cells, "")), a.isText && (inner.isText || len(inner.cells) == 0)
	}
	return nil
}

func (r *reader) readFields(c *cursor, a *matArray, depth int) error {
	_, element := matElement(c)
	length := max(element.unsigned(4), 1)
	_, names := matElement(c)
	if err := r.takeGrid(1, len(names.rest)/length); err != nil {
		return err
	}
	for len(names.rest) >= length {
		_, element := matElement(c)
		field, err := r.readArray(element, depth+1)
		if err != nil {
			return err
		}
		field.name = r.terminated(names.take(length))
		a.fields = append(a.fields, field)
	}
	return nil
}
