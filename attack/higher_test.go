package attack_test

import (
	"bytes"
	"errors"
	"io"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/unimod-go/unimod/attack"
	"github.com/unimod-go/unimod/higher"
	"github.com/unimod-go/unimod/message"
)

func TestKnownPlaintextAtEveryOrder(t *testing.T) {
	for k := higher.MinOrder; k <= higher.MaxOrder; k++ {
		key, err := higher.GenerateKey(rand.NewChaCha8([32]byte{byte(k)}), k, 300)
		if err != nil {
			t.Fatal(err)
		}
		for _, format := range []message.Format{message.Binary, message.JSON} {
			var sent, text bytes.Buffer
			if err := message.EncryptHigher(t.Context(), &sent, strings.NewReader(note), key, message.Options{Format: format}); err != nil {
				t.Fatal(err)
			}
			run := func(known string) (*attack.HigherResult, io.Reader, error) {
				return attack.HigherMessage(t.Context(), bytes.NewReader(sent.Bytes()), []byte(known))
			}
			result, whole, err := run(note[:max(k*k, 12)])
			if err != nil || result.Certainty != attack.Confirmed || !result.Key.Mn().Equal(key.Mn()) {
				t.Fatalf("order %d, %s: got %+v, %v", k, format, result, err)
			}
			if _, err := message.DecryptHigher(t.Context(), &text, whole, result.Key); err != nil || text.String() != note {
				t.Fatalf("order %d, %s: got %q, %v", k, format, &text, err)
			}
			if k == 2 {
				continue
			}
			for known, want := range map[string]error{"": attack.ErrTooLittleData, note[:k*k-1]: attack.ErrTooLittleData, note[1:]: attack.ErrNoKey} {
				if _, _, err := run(known); !errors.Is(err, want) {
					t.Errorf("order %d, %s, %d known bytes: got %v, want %v", k, format, len(known), err, want)
				}
			}
			if _, _, err := attack.Message(t.Context(), bytes.NewReader(sent.Bytes()), nil); !errors.Is(err, message.ErrVersion) {
				t.Errorf("order %d, %s: Message gave %v", k, format, err)
			}
			sent.Bytes()[map[message.Format]int{message.Binary: 90, message.JSON: 150}[format]] ^= 1 // the first entry
			if result, _, err := run(note[:k*k+2*k]); err != nil || !result.Key.Mn().Equal(key.Mn()) {
				t.Errorf("order %d, %s, damaged: %v", k, format, err)
			}
		}
	}
}

func TestSolveRows(t *testing.T) {
	m := higher.NewMatrix
	p := m(1, 2, 2, 4, 0, 0, 3, 5, -1, 1) // the first and fourth rows are independent
	result, err := attack.SolveRows(2, p, m(13, 4, 26, 8, 0, 0, 36, 11, -4, -1))
	if err != nil || result.Key.Mn().String() != "7,2,3,1" || result.Certainty != attack.Derived {
		t.Fatalf("got %+v, %v", result, err)
	}
	for _, c := range []struct {
		p, c higher.Matrix
		want error
	}{
		{p, m(13, 4, 26, 8, 0, 0, 36, 11, -4, 0), attack.ErrNoKey},
		{p[:6], m(13, 4, 26, 8, 0, 0), attack.ErrTooLittleData},
		{m(2, 0, 0, 2), m(1, 0, 0, 1), attack.ErrNoKey},
		{m(1, 0, 0, 1), m(1, 1, 1, 1), attack.ErrNoKey},
	} {
		if _, err := attack.SolveRows(2, c.p, c.c); !errors.Is(err, c.want) {
			t.Errorf("%v to %v: got %v, want %v", c.p, c.c, err, c.want)
		}
	}
}
