package seal_test

import (
	"bytes"
	"slices"
	"strings"
	"testing"

	"github.com/unimod-go/unimod/container"
	"github.com/unimod-go/unimod/seal"
)

// checkSalvage requires that got is plain, with zeros in just the ranges it lists.
func checkSalvage(t *testing.T, got result, plain []byte) {
	t.Helper()
	if !isDamage(got.err) || got.report.Size != int64(len(got.plain)) || len(got.plain) > len(plain) {
		t.Fatalf("%d bytes, %+v, %v", len(got.plain), got.report, got.err)
	}
	want := slices.Clone(plain[:len(got.plain)])
	for _, lost := range got.report.Lost {
		clear(want[lost.Offset:][:lost.Length])
	}
	if !bytes.Equal(got.plain, want) {
		t.Errorf("bytes outside the lost ranges %v are wrong", got.report.Lost)
	}
	if len(got.plain) < len(plain) && !got.report.EndLost {
		t.Errorf("the output is short, and the report does not say so")
	}
}

func TestSalvageOfAnAgeFile(t *testing.T) {
	key, plain := newKey(), noise(4*chunk+100)
	file := ageEncrypt(plain, key.Recipient())
	start := len(file) - 4*sealed - 116
	flip := func(chunks ...int) []byte {
		damaged := slices.Clone(file)
		for _, i := range chunks {
			damaged[start+i*sealed+3] ^= 1
		}
		return damaged
	}
	swapped := slices.Concat(file[:start], file[start+sealed:][:sealed], file[start:][:sealed], file[start+2*sealed:])
	span := func(offset, length int64) container.Range { return container.Range{Offset: offset, Length: length} }
	for name, c := range map[string]struct {
		file    []byte
		lost    []container.Range
		endLost bool
	}{
		"three chunks":   {flip(0, 2, 3), []container.Range{span(0, chunk), span(2*chunk, 2*chunk)}, false},
		"swapped chunks": {swapped, []container.Range{span(0, 2*chunk)}, false},
		"last chunk":     {flip(4), []container.Range{span(4*chunk, 100)}, true},
		"cut at a chunk": {file[:start+2*sealed], nil, true},
		"cut in a tag":   {file[:start+2*sealed+5], nil, true},
		"cut in a chunk": {file[:start+2*sealed+1016], []container.Range{span(2*chunk, 1000)}, true},
	} {
		t.Run(name, func(t *testing.T) {
			for _, file := range [][]byte{c.file, wrap(c.file)} {
				got := decrypt(t, seal.NewSalvageReader, file, key)
				checkSalvage(t, got, plain)
				if !slices.Equal(got.report.Lost, c.lost) || got.report.EndLost != c.endLost {
					t.Errorf("got %+v, want %v and EndLost %v", got.report, c.lost, c.endLost)
				}
				if testing.Short() {
					return
				}
			}
		})
	}
}

func TestSalvageOfAContainer(t *testing.T) {
	key, plain := newKey(), noise(16*chunk)
	file := encrypt(plain, container.Options{SegmentSize: 2 * chunk, Profile: container.Compact}, key.Recipient())
	quarter := len(file) / 4
	zeroed := func(from, to int) []byte {
		damaged := slices.Clone(file)
		clear(damaged[from:to])
		return damaged
	}

	// A quarter of the file touches at most three of its eight or nine segments,
	// and three segments touch at most seven chunks.
	const kept = 9 * chunk
	for name, damaged := range map[string][]byte{
		"hole":    zeroed(quarter, 2*quarter),
		"removed": slices.Concat(file[:quarter], file[2*quarter:]),
		"end":     file[:3*quarter],
		"start":   zeroed(0, quarter),
	} {
		t.Run(name, func(t *testing.T) {
			got := decrypt(t, seal.NewSalvageReader, damaged, key)
			checkSalvage(t, got, plain)
			saved := got.report.Size
			for _, lost := range got.report.Lost {
				saved -= lost.Length
			}
			if saved < kept || got.report.EndLost != (name == "end") {
				t.Errorf("saved %d bytes: %+v", saved, got.report)
			}
			if strict := decrypt(t, seal.NewReader, damaged, key); !isDamage(strict.err) || !bytes.HasPrefix(plain, strict.plain) {
				t.Errorf("without salvage: %d bytes, %v", len(strict.plain), strict.err)
			}
		})
	}

	// Every stretch of 256 KiB but the first ends with a copy of the header.
	single := encrypt(plain, container.Options{Profile: container.Compact}, key.Recipient())
	got := decrypt(t, seal.NewSalvageReader, single[quarter:2*quarter], key)
	if len(got.plain) < 10*chunk || !bytes.Equal(got.plain[6*chunk:10*chunk], plain[6*chunk:10*chunk]) {
		t.Errorf("from the second quarter alone: %d bytes, %v", len(got.plain), got.err)
	}
	got = decrypt(t, seal.NewSalvageReader, single[4096:200_000], key)
	if !isDamage(got.err) || !strings.Contains(got.err.Error(), "age header") || len(got.plain) > 0 {
		t.Errorf("header lost: %d bytes, %v", len(got.plain), got.err)
	}
	if got := decrypt(t, seal.NewSalvageReader, zeroed(quarter, 2*quarter), newKey()); got.err == nil || isDamage(got.err) {
		t.Errorf("wrong key: %v", got.err)
	}
	if got := decrypt(t, seal.NewSalvageReader, zeroed(0, 4096), key); got.err != nil || !bytes.Equal(got.plain, plain) {
		t.Errorf("nothing lost: %d bytes, %v", len(got.plain), got.err)
	}
}

func TestAgeFileCutAtAnyLengthIsDamage(t *testing.T) {
	key := newKey()
	binary := ageEncrypt([]byte("the only copy"), key.Recipient())
	for _, file := range [][]byte{binary, bytes.TrimSpace(armored(binary))} {
		// Less than the first line does not show what the file was.
		for n := bytes.IndexByte(file, '\n') + 1; n < len(file); n++ {
			if err := decrypt(t, seal.NewReader, file[:n], key).err; !isDamage(err) {
				t.Fatalf("%q: %v", file[:n], err)
			}
		}
	}
}

func TestDamagedIdentityIsNotBlamedOnTheFile(t *testing.T) {
	key := newKey()
	locked := ageEncrypt([]byte(key.String()), cheapPassphrase("open"))
	ids := must(answering("open", new(int)).Identities(locked[:len(locked)-1]))
	err := decrypt(t, seal.NewReader, ageEncrypt(nil, key.Recipient()), ids...).err
	if err == nil || isDamage(err) || !strings.Contains(err.Error(), "protected identity file") {
		t.Errorf("got %v", err)
	}
}
