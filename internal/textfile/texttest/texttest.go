// Package texttest writes text again as editors and shells save it, for tests
// of parsers.
package texttest

import (
	"encoding/binary"
	"strings"
	"unicode/utf16"
)

// Saved returns text, whose lines end in "\n", in each encoding and with each
// line end. The keys have the form "utf16le-bom-crlf": utf8, utf16le, utf16be,
// utf32le or utf32be; then "-bom" or nothing; then lf, crlf, cr or crcrlf.
func Saved(text string) map[string][]byte {
	files := make(map[string][]byte)
	for markName, mark := range map[string]string{"": "", "-bom": "\ufeff"} {
		for endName, end := range map[string]string{"-lf": "\n", "-crlf": "\r\n", "-cr": "\r", "-crcrlf": "\r\r\n"} {
			s, suffix := mark+strings.ReplaceAll(text, "\n", end), markName+endName
			files["utf8"+suffix] = []byte(s)
			for orderName, order := range map[string]binary.AppendByteOrder{"le": binary.LittleEndian, "be": binary.BigEndian} {
				var b16, b32 []byte
				for _, unit := range utf16.Encode([]rune(s)) {
					b16 = order.AppendUint16(b16, unit)
				}
				for _, r := range s {
					b32 = order.AppendUint32(b32, uint32(r))
				}
				files["utf16"+orderName+suffix], files["utf32"+orderName+suffix] = b16, b32
			}
		}
	}
	return files
}
