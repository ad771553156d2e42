package cluster

import (
	"crypto/rand"
	"fmt"
	"hash/crc32"
	"io"
	"os"
	"sync"
)

// Executable returns a checksum of this program's file. Unlike a version, it tells apart two builds from
// edited source. A program that cannot read its own file is taken to be unlike every other.
var Executable = sync.OnceValue(func() string {
	path, err := os.Executable()
	if err != nil {
		return rand.Text()
	}
	f, err := os.Open(path)
	if err != nil {
		return rand.Text()
	}
	defer func() { _ = f.Close() }()
	sum := crc32.NewIEEE()
	if _, err := io.Copy(sum, f); err != nil {
		return rand.Text()
	}
	return fmt.Sprintf("%08x", sum.Sum32())
})
