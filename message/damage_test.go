package message

import (
	"bytes"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/unimod-go/unimod"
)

func TestTwoMiBAtOneFlipIn100000(t *testing.T) {
	size := 2 << 20
	if testing.Short() {
		size /= 32
	}
	for seed := range trials(5) {
		key, plain, rng := defaultKey(seed), randomBytes(seed, size), rand.New(seeded(seed))
		msg, flips := encrypted(plain, key, Options{}), int64(0)
		for bit := int(rng.ExpFloat64() * 1e5); bit < 8*len(msg); bit += 1 + int(rng.ExpFloat64()*1e5) {
			msg[bit/8] ^= 1 << (bit % 8)
			flips++
		}
		if r := wantExact(t, "1e-5", msg, key, plain); flips < 10 || r.Corrected > flips || r.Corrected < flips*9/10 {
			t.Errorf("%d flips, and %d corrections", flips, r.Corrected)
		}
	}
}

func TestAnyOneBit(t *testing.T) {
	key := defaultKey(2)
	for alphabet, plain := range map[Alphabet][]byte{Bytes: randomBytes(1, 30), "αβγ": []byte("γαβββ")} {
		msg := encrypted(plain, key, Options{Alphabet: alphabet})
		for bit := 0; bit < 8*len(msg); bit += stride(53) {
			msg[bit/8] ^= 1 << (bit % 8)
			if r := wantExact(t, fmt.Sprint("bit ", bit), msg, key, plain); (r.Corrected == 1) == r.Framing {
				t.Fatalf("bit %d: the report is %+v", bit, r)
			}
			msg[bit/8] ^= 1 << (bit % 8)
		}
	}
}

func TestHeaderAndTrailerCopies(t *testing.T) {
	key := defaultKey(3)
	for alphabet, plain := range map[Alphabet][]byte{Bytes: randomBytes(1, 30), Letters: []byte("MATHS")} {
		for name, damage := range map[string]func(msg []byte){
			"the whole header":       func(m []byte) { clear(m[:headerBytes]) },
			"two copies of each":     func(m []byte) { clear(m[:58]); clear(m[len(m)-66:]) },
			"a byte of every copy":   func(m []byte) { m[1]++; m[29+9]++; m[58+27]++ },
			"a byte of each trailer": func(m []byte) { m[len(m)-1]++; m[len(m)-40]++; m[len(m)-99]++ },
		} {
			msg := encrypted(plain, key, Options{Alphabet: alphabet})
			damage(msg)
			if r := wantExact(t, name, msg, key, plain); !r.Framing {
				t.Errorf("%s: the damage was not reported", name)
			}
		}
	}
}

func TestOneByteInsertedOrDropped(t *testing.T) {
	key := defaultKey(4)
	check := func(msg, plain []byte, at int) {
		for name, shifted := range map[string][]byte{
			"inserted": slices.Insert(slices.Clone(msg), at, 0xa5),
			"dropped":  slices.Delete(slices.Clone(msg), at, at+1),
		} {
			if r := wantExact(t, fmt.Sprint(name, " at ", at), shifted, key, plain); !r.Framing {
				t.Fatalf("%s at %d: the damage was not reported", name, at)
			}
		}
	}
	for alphabet, plain := range map[Alphabet][]byte{Bytes: randomBytes(1, 40), "αβγ": []byte("γαβββ")} {
		msg := encrypted(plain, key, Options{Alphabet: alphabet})
		for at := 0; at < len(msg); at += stride(17) {
			check(msg, plain, at)
		}
	}
	plain := randomBytes(1, groupPlain+40)
	msg := encrypted(plain, key, Options{})
	for at := headerBytes + groupBytes - 160; at < len(msg); at += 3 * stride(30) {
		check(msg, plain, at)
	}
}

func TestTruncationAtAnyLength(t *testing.T) {
	key, plain := defaultKey(5), randomBytes(1, 40)
	for _, format := range formats() {
		msg := bytes.TrimSuffix(encrypted(plain, key, Options{Format: format}), []byte("}\n"))
		for n := 26; n < len(msg); n += stride(19) {
			got, r, err := decrypted(msg[:n], key)
			if err == nil && (!bytes.Equal(got, plain) || !r.Framing) || err != nil && (!errors.Is(err, ErrDamaged) || len(got) > 0) {
				t.Fatalf("%s cut to %d: got %d bytes, %+v, %v", format, n, len(got), r, err)
			}
			if n < len(msg)-trailerBytes && !errors.Is(err, ErrTruncated) {
				t.Fatalf("%s cut to %d: got %v", format, n, err)
			}
		}
	}
	plain = randomBytes(1, 2*groupPlain)
	wantError(t, "cut between groups", encrypted(plain, key, Options{})[:headerBytes+groupBytes], key, plain, ErrTruncated)
}

func TestReorderingAndSplicing(t *testing.T) {
	key, plain := defaultKey(6), randomBytes(1, 3*groupPlain+5)
	msg, other := encrypted(plain, key, Options{}), encrypted(randomBytes(2, len(plain)), key, Options{})
	group := func(m []byte, i int) []byte {
		return m[headerBytes+i*groupBytes : min(headerBytes+(i+1)*groupBytes, len(m))]
	}
	head, body := msg[:headerBytes], msg[headerBytes:]
	for name, bad := range map[string][]byte{
		"blocks swapped":   slices.Concat(head, body[47:94], body[:47], body[94:]),
		"groups swapped":   slices.Concat(head, group(msg, 1), group(msg, 0), group(msg, 2), group(msg, 3)),
		"a group missing":  slices.Concat(head, group(msg, 0), group(msg, 2), group(msg, 3)),
		"a group repeated": slices.Concat(head, group(msg, 0), group(msg, 0), group(msg, 1), group(msg, 2), group(msg, 3)),
		"a foreign end":    slices.Concat(head, group(msg, 0), group(msg, 1), group(other, 2), group(other, 3)),
		"two messages":     slices.Concat(msg, other),
		"two, far apart":   slices.Concat(msg, make([]byte, 1<<19), other),
	} {
		wantError(t, name, bad, key, plain, ErrDamaged)
	}
	if r := wantExact(t, "tape padding", slices.Concat(msg, make([]byte, 10240)), key, plain); !r.Framing {
		t.Error("the padding was not reported")
	}
}

// With the paper's small keys the nearest block is often the wrong one.
func TestChecksumCatchesMiscorrection(t *testing.T) {
	key := must(unimod.Golden(10))
	msg, other := encrypted([]byte("MATH"), key, Options{}), encrypted([]byte("MOTH"), key, Options{})
	copy(msg[headerBytes+1:len(msg)-trailerBytes], other[headerBytes+1:])
	wantError(t, "a block near another", msg, key, nil, ErrDamaged)
}

// salvaged requires that every byte outside the lost spans is right, and that
// every byte inside them is zero.
func salvaged(t *testing.T, what string, msg []byte, key *unimod.Key, plain []byte) Report {
	t.Helper()
	var b bytes.Buffer
	r, err := Salvage(t.Context(), &b, bytes.NewReader(msg), key)
	if !errors.Is(err, ErrDamaged) || int64(b.Len()) != r.Length || b.Len() > len(plain) {
		t.Fatalf("%s: %d bytes, %+v, %v", what, b.Len(), r, err)
	}
	want := slices.Clone(plain[:b.Len()])
	for _, s := range r.Lost {
		clear(want[s.Offset : s.Offset+s.Length])
	}
	if !bytes.Equal(b.Bytes(), want) {
		t.Fatalf("%s: bytes outside %v are wrong", what, r.Lost)
	}
	return r
}

func TestSalvage(t *testing.T) {
	const second = headerBytes + groupBytes
	key, plain := defaultKey(7), randomBytes(1, 3*groupPlain+24)
	all := int64(len(plain))
	zero := func(from, to int) func([]byte) []byte { return func(m []byte) []byte { clear(m[from:to]); return m } }
	drop := func(from, to int) func([]byte) []byte {
		return func(m []byte) []byte { return slices.Delete(m, from, to) }
	}
	for _, c := range []struct {
		name              string
		damage            func([]byte) []byte
		length            int64
		lost, unconfirmed []Span
	}{
		{"two blocks", zero(second+47, second+141), all, []Span{{groupPlain + 12, 24}}, []Span{{groupPlain, 12}, {groupPlain + 36, groupPlain - 36}}},
		{"the first sector", zero(0, 4096), all, []Span{{0, 85 * 12}}, []Span{{85 * 12, groupPlain - 85*12}}},
		{"a trailer", zero(second-trailerBytes, second), all, nil, []Span{{0, 2 * groupPlain}}},
		{"the trailer before a short group", zero(second+2*groupBytes-trailerBytes, second+2*groupBytes), all, nil, []Span{{2 * groupPlain, groupPlain + 24}}},
		{"a group", drop(second, second+groupBytes), all, []Span{{groupPlain, 2 * groupPlain}}, nil},
		{"100 bytes", drop(second, second+100), all, []Span{{groupPlain, 24}}, []Span{{groupPlain + 24, groupPlain - 24}}},
		{"the end", func(m []byte) []byte { return m[:second+100] }, groupPlain + 24, nil, []Span{{groupPlain, 24}}},
	} {
		msg := c.damage(encrypted(plain, key, Options{}))
		wantError(t, c.name, msg, key, plain, ErrDamaged)
		if r := salvaged(t, c.name, msg, key, plain); r.Length != c.length || !slices.Equal(r.Lost, c.lost) || !slices.Equal(r.Unconfirmed, c.unconfirmed) {
			t.Errorf("%s: the report is %+v", c.name, r)
		}
	}
}
