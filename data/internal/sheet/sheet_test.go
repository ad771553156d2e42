package sheet

import (
	"archive/zip"
	"bytes"
	"compress/gzip"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
)

// refusal returns the error of read, and the MiB that it allocated.
func refusal(t *testing.T, read func() error) (string, uint64) {
	t.Helper()
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	err := read()
	runtime.ReadMemStats(&after)
	if err == nil {
		t.Fatal("the file was accepted")
	}
	return err.Error(), (after.TotalAlloc - before.TotalAlloc) >> 20
}

func archiveOf(name string, statedSize uint64) []byte {
	var packed bytes.Buffer
	w := zip.NewWriter(&packed)
	_, _ = w.CreateRaw(&zip.FileHeader{Name: name, Method: zip.Deflate, UncompressedSize64: statedSize})
	_ = w.Close()
	return packed.Bytes()
}

func TestLargeFileIsRefusedUnread(t *testing.T) {
	path := filepath.Join(t.TempDir(), "large.csv")
	if err := os.WriteFile(path, nil, 0o600); err != nil {
		t.Fatal(err)
	}
	if err := os.Truncate(path, MaxFileBytes+1); err != nil {
		t.Fatal(err)
	}
	message, used := refusal(t, func() error { _, err := ReadFile(path); return err })
	if !strings.Contains(message, "limit of 64 MiB") || used > 0 {
		t.Errorf("got %q after allocating %d MiB", message, used)
	}
}

func TestLimitsAreMetBeforeTheCellsAreMade(t *testing.T) {
	var bomb bytes.Buffer
	w, _ := gzip.NewWriterLevel(&bomb, gzip.BestSpeed)
	for range MaxFileBytes>>20 + 1 {
		_, _ = w.Write(make([]byte, 1<<20))
	}
	_ = w.Close()
	for _, c := range []struct {
		content []byte
		message string
	}{
		{bytes.Repeat([]byte("1,2\n"), MaxRows+1), "1048576 rows"},
		{bytes.Repeat([]byte(strings.Repeat("1,", 999)+"1\n"), MaxCells/1000+11), "10000000 cells"},
		{bytes.Repeat([]byte("1,"), MaxCells/2), "16384 columns"},
		{[]byte("1 2\n" + strings.Repeat("1 ", MaxCells/2)), "16384 columns"},
		{bomb.Bytes(), "limit of 64 MiB"},
		{archiveOf("xl/worksheets/sheet1.xml", MaxUnpackedBytes+1), "limit of 256 MiB"},
		{archiveOf("content.xml", MaxUnpackedBytes+1), "limit of 256 MiB"},
		{archiveOf("API_GRC.csv", MaxFileBytes+1), "limit of 64 MiB"},
	} {
		message, used := refusal(t, func() error { _, err := Parse(c.content, ""); return err })
		// Text is copied once as it is decoded, and its start is split to find the separator.
		if allowed := uint64(len(c.content)>>20 + 60); !strings.Contains(message, c.message) || used > allowed {
			t.Errorf("got %q after allocating %d MiB, want %q within %d", message, used, c.message, allowed)
		}
	}
}

func TestLetters(t *testing.T) {
	for column, want := range map[int]string{0: "A", 25: "Z", 26: "AA", 701: "ZZ", 702: "AAA", MaxColumns - 1: "XFD"} {
		if got := Letters(column); got != want {
			t.Errorf("column %d is %s, want %s", column, got, want)
		}
	}
}
