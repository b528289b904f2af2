package message

import (
	"bytes"
	"errors"
	"flag"
	"os"
	"slices"
	"testing"

	"github.com/unimod-go/unimod/internal/textfile/texttest"
	"github.com/unimod-go/unimod/internal/wire"
)

// TestMain seeds the property tests. The flag -rapid.seed=0 draws a new seed.
func TestMain(m *testing.M) {
	if err := flag.Set("rapid.seed", "1"); err != nil {
		panic(err)
	}
	os.Exit(m.Run())
}

var errFull = errors.New("the buffer is full")

type smallBuffer struct{ bytes.Buffer }

func (b *smallBuffer) Write(p []byte) (int, error) {
	if b.Len() > 1<<16 {
		return 0, errFull
	}
	return b.Buffer.Write(p)
}

// checkHostile requires of any input that Decrypt writes nothing but a true
// plaintext, that Salvage agrees with it, and that every error is a named one.
func checkHostile(t *testing.T, all []stored, which uint8, msg []byte) {
	key := all[int(which)%len(all)].key
	got, _, err := decrypted(msg, key)
	if !slices.ContainsFunc(all, func(s stored) bool {
		return bytes.HasPrefix(s.plain, got) && (err != nil || len(got) == len(s.plain))
	}) {
		t.Fatalf("got %q, with the error %v", got, err)
	}
	var rescued smallBuffer
	r, salvageErr := Salvage(t.Context(), &rescued, bytes.NewReader(msg), key)
	if (err == nil) != (salvageErr == nil) || !bytes.HasPrefix(rescued.Bytes(), got) {
		t.Fatalf("Decrypt gives %v, and Salvage %v", err, salvageErr)
	}
	for _, s := range slices.Concat(r.Lost, r.Unconfirmed) {
		if s.Offset < 0 || s.Length <= 0 || s.Offset+s.Length > r.Length && !errors.Is(salvageErr, errFull) {
			t.Fatalf("the span %v is outside the %d units written", s, r.Length)
		}
	}
	named := []error{nil, ErrNotMessage, ErrVersion, ErrReencoded, ErrWrongKey, ErrDamaged, errFull}
	for _, err := range []error{err, salvageErr} {
		if !slices.ContainsFunc(named, func(e error) bool { return errors.Is(err, e) }) {
			t.Fatalf("%v has no name", err)
		}
	}
}

// FuzzBinary also forges a trailer, which mutation alone could not get past its CRC.
func FuzzBinary(f *testing.F) {
	all := storedMessages()
	for i, s := range all {
		if s.opt.Format == Binary && len(s.msg) < 1000 {
			f.Add(uint8(i), s.msg, int64(-1), uint8(0))
			f.Add(uint8(i), s.msg[:len(s.msg)-trailerBytes], int64(5), uint8(1))
			f.Add(uint8(i), s.msg[:len(s.msg)-trailerBytes], int64(1)<<50, uint8(0))
		}
	}
	f.Add(uint8(0), all[0].msg[:400], int64(groupPlain), uint8(0))
	f.Fuzz(func(t *testing.T, which uint8, msg []byte, length int64, end uint8) {
		if length >= 0 {
			msg = wire.Binary.AppendTrailer(slices.Clip(msg), wire.Trailer{Length: length, End: wire.End(end)})
		}
		checkHostile(t, all, which, msg)
	})
}

func FuzzJSON(f *testing.F) {
	all := storedMessages()
	for i, s := range all {
		if s.opt.Format == JSON {
			f.Add(uint8(i), s.msg)
			f.Add(uint8(i), texttest.Saved(string(s.msg))["utf16le-bom-crlf"])
			f.Add(uint8(i), bytes.ReplaceAll(s.msg, []byte(`"`), nil))
		}
	}
	f.Fuzz(func(t *testing.T, which uint8, msg []byte) { checkHostile(t, all, which, msg) })
}
