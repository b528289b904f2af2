package cmdio

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"math/big"
	"strconv"
	"strings"
	"unicode/utf16"
	"unicode/utf8"
)

// Escape replaces whatever could steer a terminal or hide text (control
// characters, line breaks, direction overrides, invalid UTF-8) by its Go
// escape sequence.
func Escape(s string) string {
	var b strings.Builder
	for len(s) > 0 {
		r, n := utf8.DecodeRuneInString(s)
		if strconv.IsGraphic(r) && (r != utf8.RuneError || n > 1) {
			b.WriteString(s[:n])
		} else {
			quoted := strconv.Quote(s[:n])
			b.WriteString(quoted[1 : len(quoted)-1])
		}
		s = s[n:]
	}
	return b.String()
}

// Quote returns a user's text, such as a file name, for use in a message: as
// it is if it is one plain word, and otherwise escaped and in double quotes.
func Quote(s string) string {
	if escaped := Escape(s); escaped != s || s == "" || strings.ContainsAny(s, ` "'`) {
		return `"` + strings.ReplaceAll(escaped, `"`, `\"`) + `"`
	}
	return s
}

// AppendJSON adds v to buf as one line of JSON. What [Escape] would replace is written
// as JSON's own escapes, which package json does for only some of it.
func AppendJSON(buf *bytes.Buffer, v any) error {
	line, err := json.Marshal(v)
	if err != nil {
		return err
	}
	for _, r := range string(line) {
		if strconv.IsGraphic(r) {
			buf.WriteRune(r)
			continue
		}
		for _, unit := range utf16.AppendRune(nil, r) {
			fmt.Fprintf(buf, `\u%04x`, unit)
		}
	}
	return buf.WriteByte('\n')
}

// Count returns n with thousands separators and the noun, in the plural unless
// n is 1: "1 page", "4,096 bytes".
func Count(n int64, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return Number(n) + " " + noun
}

// Number returns n with thousands separators.
func Number(n int64) string {
	s := strconv.FormatInt(n, 10)
	for i := len(s) - 3; i > 0 && s[i-1] != '-'; i -= 3 {
		s = s[:i] + "," + s[i:]
	}
	return s
}

// Size returns a byte count for people: "512 bytes", "1.5 MiB". It rounds
// down, so that a tolerance is never overstated.
func Size(n int64) string {
	if n < 1024 {
		return Count(n, "byte")
	}
	unit, shift := 0, 10
	for n>>shift >= 1024 {
		unit, shift = unit+1, shift+10
	}
	tenths := (n >> (shift - 10) & 1023) * 10 / 1024
	return fmt.Sprintf("%d.%d %ciB", n>>shift, tenths, "KMGTPE"[unit])
}

// ParseSize reads a byte count such as "4096", "64K", "1.5MiB" or "10MB". As
// in dd, K, M, G and T, alone or followed by iB, are powers of 1024, and kB,
// MB, GB and TB are powers of 1000. A fraction of a byte is dropped.
func ParseSize(s string) (int64, error) {
	s = strings.ToLower(strings.TrimSpace(s))
	unit := strings.TrimLeft(s, "0123456789.")
	n, ok := new(big.Rat).SetString(s[:len(s)-len(unit)])
	scale := int64(0)
	if unit = strings.TrimSpace(unit); unit == "" || unit == "b" {
		scale, ok = 1, ok && n.IsInt()
	}
	binary, decimal := int64(1), int64(1)
	for _, prefix := range []string{"k", "m", "g", "t"} {
		binary, decimal = binary*1024, decimal*1000
		switch unit {
		case prefix, prefix + "i", prefix + "ib":
			scale = binary
		case prefix + "b":
			scale = decimal
		}
	}
	if !ok || scale == 0 {
		return 0, errors.New("want a size such as 4096, 64K or 32MiB")
	}
	size := new(big.Int).Mul(n.Num(), big.NewInt(scale))
	if size.Quo(size, n.Denom()); size.BitLen() > 60 {
		return 0, errors.New("the size is too large")
	}
	return size.Int64(), nil
}
