package attack_test

import (
	"bytes"
	"context"
	"errors"
	"io"
	"regexp"
	"slices"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/unimod-go/unimod"
	"github.com/unimod-go/unimod/attack"
	"github.com/unimod-go/unimod/channel"
	"github.com/unimod-go/unimod/internal/textfile/texttest"
	"github.com/unimod-go/unimod/message"
)

func send(tb testing.TB, key *unimod.Key, text []byte, opt message.Options) []byte {
	var sent bytes.Buffer
	if err := message.Encrypt(tb.Context(), &sent, bytes.NewReader(text), key, opt); err != nil {
		tb.Fatal(err)
	}
	return sent.Bytes()
}

// breakMessage does what "unimod cipher attack" does.
func breakMessage(ctx context.Context, sent, known []byte) ([]byte, error) {
	result, whole, err := attack.Message(ctx, bytes.NewReader(sent), known)
	if err != nil {
		return nil, err
	}
	var text bytes.Buffer
	_, err = message.Decrypt(ctx, &text, whole, result.Key)
	return text.Bytes(), err
}

func wantText(t *testing.T, sent, known, text []byte) {
	t.Helper()
	if got, err := breakMessage(t.Context(), sent, known); err != nil || !bytes.Equal(got, text) {
		t.Fatalf("got %.40q, %v; want %.40q", got, err, text)
	}
}

func TestMessageInEveryFormAndAlphabet(t *testing.T) {
	r := seeded(1)
	for alphabet, text := range map[message.Alphabet]string{
		message.Bytes:   note,
		message.Letters: regexp.MustCompile("[^A-Z]").ReplaceAllString(strings.ToUpper(note), "") + "\n",
		"01":            "0110100111010001011101001010001111\r\n",
		"αβγδε ":        "αβγ δε εδα γγβ αεδ βα δγε ααβ εγδ βε",
	} {
		for _, format := range []message.Format{message.Binary, message.JSON} {
			for _, family := range []unimod.Family{unimod.FamilyUnimodular, unimod.FamilyGolden, unimod.FamilyKGolden} {
				for _, bits := range []int{8, 28, 39, 256}[:min(rounds(20), 4)] {
					sent := send(t, randomKey(t, r, family, bits), []byte(text), message.Options{Alphabet: alphabet, Format: format})
					wantText(t, sent, nil, []byte(text))
					wantText(t, sent, []byte(text[:29]), []byte(text))
					wantText(t, sent, []byte(text), []byte(text))
				}
			}
		}
	}
}

func TestMessageOfEveryShortLength(t *testing.T) {
	r := seeded(2)
	for size := 1; size <= 40; size++ {
		for range rounds(5) {
			text := []byte(note[:size])
			sent := send(t, randomKey(t, r, unimod.FamilyUnimodular, 0), text, message.Options{})
			wantText(t, sent, text, text)
			// A block that is mostly padding may hide its two or three symbols.
			if _, err := breakMessage(t.Context(), sent, nil); size >= 12 || !errors.Is(err, attack.ErrTooLittleData) {
				wantText(t, sent, nil, text)
			}
		}
	}
}

func TestMessageThatStartsWithZeros(t *testing.T) {
	text := slices.Concat(make([]byte, 30_000), []byte(note), make([]byte, 100_000))
	wantText(t, send(t, randomKey(t, seeded(3), unimod.FamilyUnimodular, 0), text, message.Options{}), nil, text)
}

func TestMessageEncryptedTwice(t *testing.T) {
	r := seeded(4)
	for range rounds(10) {
		inner := send(t, randomKey(t, r, unimod.FamilyUnimodular, 0), []byte(note), message.Options{})
		wantText(t, send(t, randomKey(t, r, unimod.FamilyUnimodular, 256), inner, message.Options{}), nil, inner)
		wantText(t, inner, nil, []byte(note))
	}
}

// Whatever the key's owner can still decrypt, so can the attacker.
func TestDamagedMessage(t *testing.T) {
	r := seeded(5)
	text, compared := []byte(strings.Repeat(note, 6)), 0
	for round := range rounds(60) {
		key := randomKey(t, r, unimod.FamilyUnimodular, 0)
		damage := []channel.Damage{
			{BitErrorRate: 1e-3},
			{Deletes: []channel.Span{{Offset: int64(90 + r.IntN(60)), Length: 1}}},
			{Inserts: []channel.Span{{Offset: int64(90 + r.IntN(60)), Length: 1}}},
		}[round%3]
		damage.Seed = uint64(round)
		sent, _, err := damage.Apply(send(t, key, text, message.Options{}))
		if err != nil {
			t.Fatal(err)
		}
		result, _, err := attack.Message(t.Context(), bytes.NewReader(sent), nil)
		wantKey(t, result, err, key, attack.Confirmed)
		if _, err := message.Decrypt(t.Context(), io.Discard, bytes.NewReader(sent), key); err == nil {
			compared++
			wantText(t, sent, nil, text)
		}
	}
	if compared == 0 {
		t.Error("the damage left nothing to compare")
	}
}

func TestMessageWithPartsRemoved(t *testing.T) {
	r := seeded(6)
	for range rounds(10) {
		key := randomKey(t, r, unimod.FamilyUnimodular, 0)
		sent := send(t, key, []byte(note), message.Options{Format: message.JSON})
		lines := bytes.SplitAfter(sent, []byte("\n"))
		wantText(t, bytes.Join(lines[1:], nil), nil, []byte(note))

		bare := bytes.Join(lines[1:len(lines)-2], nil)
		result, _, err := attack.Message(t.Context(), bytes.NewReader(bare), nil)
		wantKey(t, result, err, key, attack.Statistical)
		result, _, err = attack.Message(t.Context(), bytes.NewReader(bare), []byte(note[:24]))
		wantKey(t, result, err, key, attack.Derived)

		unchecked := regexp.MustCompile(`,"det":"[^"]*"`).ReplaceAll(sent, nil)
		for _, known := range []string{"", note[:24]} {
			result, _, err = attack.Message(t.Context(), bytes.NewReader(unchecked), []byte(known))
			wantKey(t, result, err, key, attack.Confirmed)
		}
	}
}

func TestBinaryMessageWithoutItsHeader(t *testing.T) {
	r := seeded(10)
	for i := range rounds(12) {
		text, opt := []byte(note), message.Options{}
		if i%3 == 2 {
			text, opt.Alphabet = []byte("THEHEADEROFTHISMESSAGEWASDESTROYEDONTHEWAY"), message.Letters
		}
		sent := send(t, randomKey(t, r, unimod.FamilyUnimodular, []int{39, 12, 28, 256}[i%4]), text, opt)
		clear(sent[:80])
		wantText(t, sent, nil, text)
	}
}

func TestMessageWithItsStartCutOffIsDamaged(t *testing.T) {
	sent := send(t, randomKey(t, seeded(11), unimod.FamilyUnimodular, 0), []byte(note), message.Options{})
	if _, _, err := attack.Message(t.Context(), bytes.NewReader(sent[100:]), nil); !errors.Is(err, message.ErrDamaged) {
		t.Errorf("got %v", err)
	}
}

func TestKnownTextAsEditorsSaveIt(t *testing.T) {
	text := []byte("Dear all,\nthe lecture is moved to Friday.\n" + note)
	sent := send(t, randomKey(t, seeded(7), unimod.FamilyUnimodular, 0), text, message.Options{})
	for name, known := range texttest.Saved("Dear all,\nthe lecture is moved to\n") {
		t.Run(name, func(t *testing.T) { wantText(t, sent, known, text) })
	}
}

func TestMessageSaysWhyItFails(t *testing.T) {
	key := randomKey(t, seeded(8), unimod.FamilyUnimodular, 0)
	sent := send(t, key, []byte(note), message.Options{})
	for _, test := range []struct {
		sent  []byte
		known string
		want  error
		text  string
	}{
		{[]byte(note), "", message.ErrNotMessage, ""},
		{nil, "", message.ErrNotMessage, ""},
		{sent[:10], "", message.ErrDamaged, "header"},
		{send(t, key, nil, message.Options{}), "", attack.ErrTooLittleData, "no blocks"},
		{send(t, key, make([]byte, 1200), message.Options{}), "", attack.ErrTooLittleData, "one line"},
		{sent, "Meet me", attack.ErrTooLittleData, "7 bytes, and a block has 12"},
		{sent, "Somebody else's letter begins so.", attack.ErrNoKey, "not the start"},
		{sent, "t mMeee behi", attack.ErrNoKey, "not the start"}, // the right symbols in another order
		{send(t, key, []byte("MATHS"), message.Options{Alphabet: message.Letters}), "M4TH", attack.ErrNoKey, "'4'"},
	} {
		_, err := breakMessage(t.Context(), test.sent, []byte(test.known))
		wantError(t, err, test.want, test.text)
	}
	_, _, err := attack.Message(t.Context(), io.MultiReader(bytes.NewReader(sent[:200]), iotest.ErrReader(io.ErrClosedPipe)), nil)
	wantError(t, err, io.ErrClosedPipe, "")
}

// FuzzMessage checks that no input causes a panic, or a success with other text.
func FuzzMessage(f *testing.F) {
	const text = "MEETMEATTHEBRIDGE"
	key := randomKey(f, seeded(9), unimod.FamilyUnimodular, 16)
	for _, format := range []message.Format{message.Binary, message.JSON} {
		f.Add(send(f, key, []byte(text), message.Options{Format: format}), []byte(nil))
		f.Add(send(f, key, []byte(text), message.Options{Format: format, Alphabet: message.Letters}), []byte(text[:8]))
	}
	f.Fuzz(func(t *testing.T, sent, known []byte) {
		if got, err := breakMessage(t.Context(), sent, known); err == nil && string(got) != text {
			t.Errorf("got %q", got)
		}
	})
}
