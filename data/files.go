package data

import (
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/sovsmm/sovsmm/data/calendar"
	"github.com/sovsmm/sovsmm/data/internal/sheet"
)

// A File is one that a sample was read from.
type File struct {
	// Path is as the Config writes it.
	Path   string `json:"path"`
	SHA256 string `json:"sha256"`
	// Content is what was read, so that a copy cannot differ from it.
	Content []byte `json:"-"`
}

// A fileSet reads and lays out each file once.
type fileSet struct {
	dir    string
	files  []File
	books  map[bookKey]sheet.Book
	tables map[tableKey]*table
}

type bookKey struct{ path, encoding string }

type tableKey struct {
	bookKey
	sheet, dateColumns string
}

func newFileSet(dir string) *fileSet {
	return &fileSet{dir: dir, books: map[bookKey]sheet.Book{}, tables: map[tableKey]*table{}}
}

func (l *fileSet) content(path string) ([]byte, error) {
	if at := slices.IndexFunc(l.files, func(f File) bool { return f.Path == path }); at >= 0 {
		return l.files[at].Content, nil
	}
	full := filepath.FromSlash(path)
	if !filepath.IsAbs(full) {
		full = filepath.Join(l.dir, full)
	}
	content, err := sheet.ReadFile(full)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", full, err)
	}
	sum := sha256.Sum256(content)
	l.files = append(l.files, File{Path: path, SHA256: hex.EncodeToString(sum[:]), Content: content})
	return content, nil
}

// book returns the source's file, with only the sheet that the source names, if it names one.
func (l *fileSet) book(source Source) (sheet.Book, error) {
	key := bookKey{source.File, source.Encoding}
	book, known := l.books[key]
	if !known {
		content, err := l.content(source.File)
		if err != nil {
			return book, err
		}
		if book, err = sheet.Parse(content, source.Encoding); err != nil {
			return book, fmt.Errorf("%s: %w", source.File, err)
		}
		l.books[key] = book
	}
	if source.Sheet == "" {
		return book, nil
	}
	like := matcher(source.Sheet)
	var names []string
	for _, s := range book.Sheets {
		names = append(names, s.Name)
	}
	if book.Sheets = bestOf(book.Sheets, func(s sheet.Sheet) likeness { return like(s.Name) }); len(book.Sheets) == 0 {
		return book, fmt.Errorf("%s has no sheet %q%s", source.File, source.Sheet, offer(source.Sheet, names))
	}
	return book, nil
}

func (l *fileSet) table(source Source, s sheet.Sheet) (*table, error) {
	key := tableKey{bookKey{source.File, source.Encoding}, s.Name, strings.Join(source.DateColumns, "\n")}
	if t, known := l.tables[key]; known {
		return t, nil
	}
	t, err := findTable(source.File, s, source.DateColumns)
	if err == nil {
		l.tables[key] = t
	}
	return t, err
}

// read finds a series in the one sheet that has it.
func (l *fileSet) read(q query, preferred calendar.Frequency) (series, []string, error) {
	book, err := l.book(q.Source)
	if err != nil {
		return series{}, nil, err
	}
	var home *table
	var homeName string
	var chosen selection
	var refusal error
	for _, s := range book.Sheets {
		t, err := l.table(q.Source, s)
		var found selection
		if err == nil {
			if found, err = t.find(q); err != nil {
				refusal = err // more telling than that of a sheet with no table
			}
		}
		switch {
		case isAbsence(err) && refusal == nil:
			refusal = err
		case isAbsence(err):
		case err != nil:
			return series{}, nil, err
		case home != nil:
			return series{}, nil, fmt.Errorf("%s: sheets %q and %q could both hold %s: choose one with sheet",
				q.File, homeName, s.Name, quote(q.name))
		default:
			home, homeName, chosen = t, s.Name, found
		}
	}
	if home == nil {
		return series{}, nil, refusal
	}
	o, err := home.read(chosen, q.Source, preferred)
	if err != nil {
		return series{}, nil, err
	}
	s := o.series()
	return s.then("%s, %s", home.describe(chosen, o), s.frequency()), o.warnings, nil
}

// describe says where a series stands in its file.
func (t *table) describe(s selection, o *observations) string {
	if t.across {
		return fmt.Sprintf("%s, row %d", t.name, t.body[o.cells[0].row].Number)
	}
	where := fmt.Sprintf("%s, column %s (%s)", t.name, sheet.Letters(s.column), t.columnName(s.column))
	if len(s.rows) < len(t.body) {
		where += fmt.Sprintf(", %d rows from row %d", len(s.rows), t.body[s.rows[0]].Number)
	}
	return where
}
