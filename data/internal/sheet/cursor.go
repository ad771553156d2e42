package sheet

import (
	"bytes"
	"encoding/binary"
	"errors"
	"math"
	"unicode/utf16"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"
)

var errCutShort = errors.New("it is damaged or cut short")

// A cursor reads a binary format. Past the end it gives zeros and sets err, so a caller checks once.
type cursor struct {
	rest  []byte
	order binary.ByteOrder
	err   error
}

func (c *cursor) take(n int) []byte {
	if n < 0 || n > len(c.rest) {
		c.rest, c.err = nil, errCutShort
		return nil
	}
	taken := c.rest[:n:n]
	c.rest = c.rest[n:]
	return taken
}

// bits reads an unsigned integer of one to eight bytes.
func (c *cursor) bits(size int) (n uint64) {
	for i, b := range c.take(size) {
		if c.order == binary.BigEndian {
			n = n<<8 | uint64(b)
		} else {
			n |= uint64(b) << (8 * i)
		}
	}
	return n
}

// unsigned reads a count or an index. One that no file could reach is capped, so that products cannot overflow.
func (c *cursor) unsigned(size int) int { return int(min(c.bits(size), math.MaxInt32)) }

func (c *cursor) signed(size int) int64 {
	unused := 64 - 8*size
	return int64(c.bits(size)<<unused) >> unused
}

func (c *cursor) float(size int) float64 {
	if size == 4 {
		return float64(math.Float32frombits(uint32(c.bits(4))))
	}
	return math.Float64frombits(c.bits(8))
}

// units reads characters of one or two bytes each.
func (c *cursor) units(count, size int) []uint16 {
	part := cursor{rest: c.take(count * size), order: c.order}
	units := make([]uint16, len(part.rest)/size)
	for i := range units {
		units[i] = uint16(part.bits(size))
	}
	return units
}

func fromUTF16(units []uint16) string { return string(utf16.Decode(units)) }

// legacy is the encoding of text that is not Unicode.
func (r *reader) legacy() encoding.Encoding {
	if declared, err := htmlindex.Get(r.encoding); err == nil {
		return declared
	}
	return charmap.Windows1252
}

// terminated decodes a string that ends at a zero byte.
func (r *reader) terminated(field []byte) string {
	field, _, _ = bytes.Cut(field, []byte{0})
	if !utf8.Valid(field) {
		field, _ = r.legacy().NewDecoder().Bytes(field) // a decoder replaces what it does not know
	}
	return string(field)
}
