package data

import (
	"cmp"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/sovsmm/sovsmm/data/calendar"
	"github.com/sovsmm/sovsmm/data/internal/sheet"
	"github.com/sovsmm/sovsmm/data/internal/table"
	"github.com/sovsmm/sovsmm/data/internal/timeline"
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
	tables map[tableKey][]*table.Table
}

type bookKey struct{ path, encoding string }

type tableKey struct {
	bookKey
	sheet, dateColumns string
	dates              timeline.Settings
}

func newFileSet(dir string) *fileSet {
	return &fileSet{dir: dir, books: map[bookKey]sheet.Book{}, tables: map[tableKey][]*table.Table{}}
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
	var names []string
	for _, s := range book.Sheets {
		names = append(names, s.Name)
	}
	all := book.Sheets
	book.Sheets = nil
	for _, at := range table.Best(source.Sheet, names) {
		book.Sheets = append(book.Sheets, all[at])
	}
	if len(book.Sheets) == 0 {
		return book, fmt.Errorf("%s has no sheet %q%s", source.File, source.Sheet, table.Offer(source.Sheet, names))
	}
	return book, nil
}

func (l *fileSet) tablesOf(source Source, s sheet.Sheet) ([]*table.Table, error) {
	options := source.options()
	key := tableKey{bookKey{source.File, source.Encoding}, s.Name, strings.Join(source.DateColumns, "\n"), options.Dates}
	if tables, known := l.tables[key]; known {
		return tables, nil
	}
	tables, err := table.Find(source.File, s, options)
	if err == nil {
		l.tables[key] = tables
	}
	return tables, err
}

// read finds a series in the one table that has it.
func (l *fileSet) read(source Source, q table.Query, preferred calendar.Frequency) (series, []string, error) {
	book, err := l.book(source)
	if err != nil {
		return series{}, nil, err
	}
	var home *table.Table
	var homeSheet string
	var chosen table.Selection
	var notThere, noTable error
	for _, s := range book.Sheets {
		tables, err := l.tablesOf(source, s)
		if err != nil && !table.IsAbsence(err) {
			return series{}, nil, err
		}
		noTable = cmp.Or(noTable, err)
		for _, t := range tables {
			switch found, err := t.Select(q); {
			case table.IsAbsence(err):
				notThere = err
			case err != nil:
				return series{}, nil, err
			case home == nil:
				home, homeSheet, chosen = t, s.Name, found
			case homeSheet == s.Name:
				return series{}, nil, chosen.Clash(found, q.Name)
			default:
				return series{}, nil, fmt.Errorf("%s: sheets %q and %q could both hold %q: choose one with sheet", source.File, homeSheet, s.Name, q.Name)
			}
		}
	}
	if home == nil {
		return series{}, nil, fmt.Errorf("%w%s", cmp.Or(notThere, noTable), skipped(book))
	}
	o, err := chosen.Read(q.Options, preferred)
	if err != nil {
		return series{}, nil, err
	}
	s := series{at: o.At, origin: o.Origin}
	s.first, s.last = o.Span()
	// The dates of a series may be in the very variable that was not read.
	if s.frequency() == calendar.Undated && len(book.Skipped) > 0 {
		return series{}, nil, fmt.Errorf("%s has no dates%s", home.Name(), skipped(book))
	}
	return s.then("%s, %s, %s", home.Name(), o.Source, s.frequency()), o.Warnings, nil
}

// skipped ends a refusal with the first thing in the file that was not read.
func skipped(book sheet.Book) string {
	if len(book.Skipped) == 0 {
		return ""
	}
	return " (" + book.Skipped[0] + ")"
}
