package attack

import (
	"errors"
	"fmt"

	"github.com/unimod-go/unimod"
)

// The reasons for which an attack fails. Errors wrap them and add the figures.
var (
	ErrTooLittleData = errors.New("too little data")
	ErrNoKey         = errors.New("no key fits")
)

// Certainty says what a Result rests on.
type Certainty string

// The kinds of evidence.
const (
	// Confirmed means that a checksum, or Options.Confirm, accepted the key.
	Confirmed Certainty = "confirmed"
	// Derived means that the key is the only one that fits the given plaintext.
	Derived Certainty = "derived"
	// Statistical means that other keys fit too, and that this one gives the
	// text most like English. It may be wrong.
	Statistical Certainty = "statistical"
)

// A Result is a recovered key, with the reasoning.
type Result struct {
	// Key has the recovered Mn and permutation. It decrypts like the sender's,
	// but unless it is golden or k-golden it does not show their U and n.
	Key       *unimod.Key
	Certainty Certainty
	Steps     []Step
	// Readings are the most English-like decryptions, best first. There are none
	// if no statistics were needed.
	Readings []Reading
}

// A Step is one stage of an attack.
type Step struct {
	Title string // a few words
	Text  string // a sentence or two, with long numbers shortened
	// Matrix, if it is complete, is what the step found, and Label its name.
	Label  string
	Matrix unimod.Matrix
}

// A Reading is the decryption that one candidate key gives.
type Reading struct {
	Key *unimod.Key
	// Text is the start of the decryption. It may hold any bytes.
	Text []byte
	// Bits is the length of the sampled text under a model of English. Each
	// further bit makes a reading half as likely.
	Bits float64
}

// A trail collects the steps of an attack.
type trail struct{ steps []Step }

func (t *trail) say(title, format string, args ...any) {
	t.steps = append(t.steps, Step{Title: title, Text: fmt.Sprintf(format, args...)})
}

// show attaches a matrix to the last step.
func (t *trail) show(label string, m unimod.Matrix) {
	last := &t.steps[len(t.steps)-1]
	last.Label, last.Matrix = label, m
}

// conclude adds the step that states the key.
func (t *trail) conclude(key *unimod.Key, certainty Certainty, readings []Reading) *Result {
	name := ""
	if named, ok := asGolden(key); ok {
		key, name = named, " It is "+goldenName(named)+"."
	}
	t.say("The key", "This matrix, with the permutation %v, is equivalent to the sender's key.%s", key.Permutation(), name)
	if certainty == Statistical {
		t.steps[len(t.steps)-1].Text = fmt.Sprintf(
			"This matrix, with the permutation %v, is the likeliest key.%s The result is statistical, and may be wrong.",
			key.Permutation(), name)
	}
	t.show("Mn", key.Mn())
	return &Result{Key: key, Certainty: certainty, Steps: t.steps, Readings: readings}
}

// count returns n and the noun, in the plural unless n is 1.
func count(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return fmt.Sprintf("%d %s", n, noun)
}
