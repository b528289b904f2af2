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
	// Derived means that the key is the only one that fits the given plaintext,
	// or, from [SolveBlock] with det P = 0, the only golden or k-golden one.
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
	// Text is the start of the decryption, without the blocks that were set
	// aside as damaged, singular or repeated. It may hold any bytes.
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

// conclude adds the step that states a whole key.
func (t *trail) conclude(key *unimod.Key, certainty Certainty, readings []Reading) *Result {
	claim := "is equivalent to the sender's key."
	if certainty == Statistical {
		claim = "is the likeliest key. The result is statistical, and may be wrong."
	}
	result := t.state(key, fmt.Sprintf("This matrix, with the permutation %v, %s", key.Permutation(), claim))
	result.Certainty, result.Readings = certainty, readings
	return result
}

// state ends the trail with a derived key, in its golden form if it has one.
func (t *trail) state(key *unimod.Key, claim string) *Result {
	if golden, ok := asGolden(key); ok {
		key, claim = golden, claim+" It is "+goldenName(golden)+"."
	}
	t.say("The key", "%s", claim)
	t.show("Mn", key.Mn())
	return &Result{Key: key, Certainty: Derived, Steps: t.steps}
}

// count returns n and the noun, in the plural unless n is 1.
func count(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return fmt.Sprintf("%d %s", n, noun)
}
