package sheet

import (
	"archive/zip"
	"bytes"
	"errors"
	"fmt"
	"io"
	"path"
	"slices"
	"strings"
)

// parseZip tells sizes from the archive's directory: Go's zip reader refuses an entry that outgrows its stated size.
func (r *reader) parseZip(content []byte) (Book, error) {
	archive, err := zip.NewReader(bytes.NewReader(content), int64(len(content)))
	if err != nil {
		return Book{}, fmt.Errorf("it is a damaged or incomplete zip archive or workbook: %w", err)
	}
	entries, hasWorkbook := map[string]*zip.File{}, false
	for _, entry := range archive.File {
		if r.bytes -= int(min(entry.UncompressedSize64, MaxUnpackedBytes+1)); r.bytes < 0 {
			return Book{}, overLimit("unpacked, it is", MaxUnpackedBytes)
		}
		name := strings.ToLower(strings.ReplaceAll(entry.Name, `\`, "/"))
		entries[name], hasWorkbook = entry, hasWorkbook || strings.HasPrefix(name, "xl/") || name == "_rels/.rels"
	}
	switch {
	case entries["xl/workbook.bin"] != nil:
		return Book{}, unsupported("a binary Excel workbook (.xlsb)", saveAs)
	case entries["content.xml"] != nil:
		return r.parseODS(entries["content.xml"])
	case hasWorkbook:
		return r.parseXLSX(content, archive)
	case r.inArchive:
		return Book{}, unsupported("an archive within an archive", "unpack it and name the data file inside")
	}
	r.inArchive = true
	return r.parseMembers(slices.DeleteFunc(archive.File, isAccessory))
}

// isAccessory is true of folders, of what operating systems add, and of the notes that publishers pack with their data.
func isAccessory(entry *zip.File) bool {
	base := strings.ToLower(path.Base(entry.Name))
	return strings.HasSuffix(entry.Name, "/") || strings.HasPrefix(base, ".") || base == "[content_types].xml" ||
		strings.Contains(base, "metadata") || strings.HasPrefix(base, "readme")
}

// parseMembers makes a sheet of each file in an archive, or of each of its sheets.
func (r *reader) parseMembers(members []*zip.File) (Book, error) {
	if len(members) > MaxSheets {
		return Book{}, overCount("files", MaxSheets)
	}
	var book Book
	for _, member := range members {
		inner, err := r.parseMember(member)
		if _, other := errors.AsType[unsupportedError](err); other {
			book.Skipped = append(book.Skipped, fmt.Sprintf("%s was not read: %v", member.Name, err))
			continue
		} else if err != nil {
			return Book{}, fmt.Errorf("%s, in the archive: %w", member.Name, err)
		}
		if book.Format == "" {
			book.Format = "zip archive of " + inner.Format
		}
		for _, s := range inner.Sheets {
			s.Name = strings.TrimSuffix(member.Name+"/"+s.Name, "/")
			book.Sheets = append(book.Sheets, s)
		}
		book.Skipped = append(book.Skipped, inner.Skipped...)
	}
	if len(book.Sheets) == 0 {
		return Book{}, errors.New(strings.Join(append([]string{"it is a zip archive with no data file in it"}, book.Skipped[:min(1, len(book.Skipped))]...), ": "))
	}
	return book, nil
}

func (r *reader) parseMember(member *zip.File) (Book, error) {
	if member.UncompressedSize64 > MaxFileBytes {
		return Book{}, overLimit("it is", MaxFileBytes)
	}
	if member.Flags&1 != 0 {
		return Book{}, errors.New("it has a password: unpack it first")
	}
	stream, err := member.Open()
	if err != nil {
		return Book{}, err
	}
	defer stream.Close() //nolint:errcheck // only read
	content, err := io.ReadAll(stream)
	if err != nil {
		return Book{}, fmt.Errorf("it is damaged: %w", err)
	}
	return r.parse(content)
}
