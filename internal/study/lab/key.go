package lab

import (
	"cmp"
	"context"
	"encoding/binary"
	"errors"
	"io"
	"math"
	"math/big"
	"math/rand/v2"
	"strings"

	"github.com/unimod-go/unimod"
	"github.com/unimod-go/unimod/higher"
	"github.com/unimod-go/unimod/internal/study/explain"
	"github.com/unimod-go/unimod/internal/study/notation"
)

// A keySpec is a key as it was typed. Members that its family lacks are ignored.
type keySpec struct {
	Order  string `json:"order,omitempty"`
	Family string `json:"family"`
	K      string `json:"k,omitempty"`
	U      string `json:"u,omitempty"`
	Start  string `json:"start,omitempty"`
	T      string `json:"t,omitempty"`
	D      string `json:"d,omitempty"`
	M0     string `json:"m0,omitempty"`
	N      string `json:"n"`
	Perm   string `json:"perm"`
}

// maxOrder is the size of the largest block that a page has room for.
const maxOrder = 3

// parse returns the key, or a mistake that names the member to change.
func (s keySpec) parse() (*higher.Key, error) {
	order, orderErr := smallInt("key.order", cmp.Or(s.Order, "2"), higher.MinOrder, maxOrder)
	n, nErr := smallInt("key.n", s.N, 0, unimod.MaxPower)
	if err := cmp.Or(orderErr, nErr); err != nil {
		return nil, err
	}
	key, err := s.build(order, n)
	if errors.Is(err, unimod.ErrTooLarge) {
		if _, err := s.build(order, 0); err == nil {
			return nil, mistakef("key.n", "the entries of Mn would have more than %d bits", higher.MaxBits(order))
		}
	}
	if err != nil {
		return nil, s.blame(err)
	}
	if strings.TrimSpace(s.Perm) == "" {
		return key, nil
	}
	if order > 2 {
		return nil, mistakef("key.perm", "only a key of order 2 has a permutation")
	}
	perm, err := unimod.ParsePermutation(s.Perm)
	if err != nil {
		return nil, mistake("key.perm", err)
	}
	return lift(key.Order2().WithPermutation(perm))
}

func lift(key *unimod.Key, err error) (*higher.Key, error) {
	if err != nil {
		return nil, err
	}
	return higher.FromOrder2(key), nil
}

func (s keySpec) build(order, n int) (*higher.Key, error) {
	switch s.Family {
	case "bonacci":
		return higher.Bonacci(order, n)
	case "qp":
		return higher.QP(order-1, n)
	case "unimodular", "":
		u, uErr := notation.Ints(s.U, order*order)
		start, startErr := notation.Ints(s.Start, order)
		if err := cmp.Or(mistake("key.u", uErr), mistake("key.start", startErr)); err != nil {
			return nil, err
		}
		return higher.NewKey(u, start, n)
	}
	if order > 2 {
		return nil, mistakef("key.family", "at order %d, choose bonacci, qp or unimodular", order)
	}
	return lift(s.buildOrder2(n))
}

// buildOrder2 builds the families that have no other order.
func (s keySpec) buildOrder2(n int) (*unimod.Key, error) {
	switch s.Family {
	case "golden":
		return unimod.Golden(n)
	case "cat":
		return unimod.Cat(n)
	case "k-golden":
		k, err := notation.Int(s.K)
		if err != nil {
			return nil, err
		}
		return unimod.KGolden(k, n)
	case "recurrence":
		t, tErr := notation.Int(s.T)
		d, dErr := smallInt("key.d", s.D, -1, 1)
		m0, m0Err := notation.Ints(s.M0, 4)
		if err := cmp.Or(mistake("key.t", tErr), dErr, mistake("key.m0", m0Err)); err != nil {
			return nil, err
		}
		return unimod.NewRecurrenceKey(t, d, unimod.Matrix(m0), n)
	}
	return nil, mistakef("key.family", "choose golden, k-golden, cat, bonacci, qp, unimodular or recurrence")
}

// blame attaches an error from the library to the member that can mend it.
func (s keySpec) blame(err error) error {
	if _, done := errors.AsType[*refusal](err); done {
		return err
	}
	// Of two members that are too large together, the longer is the one to shorten.
	large := errors.Is(err, unimod.ErrTooLarge)
	switch {
	case s.Family == "k-golden":
		return mistake("key.k", err)
	case s.Family == "recurrence" && errors.Is(err, unimod.ErrNotUnimodular):
		return mistake("key.d", err)
	case s.Family == "recurrence" && large && len(s.T) > len(s.M0):
		return mistake("key.t", err)
	case s.Family == "recurrence":
		return mistake("key.m0", err)
	case errors.Is(err, unimod.ErrSingular), large && len(s.Start) > len(s.U):
		return mistake("key.start", err)
	}
	return mistake("key.u", err)
}

func smallInt(field, text string, lo, hi int64) (int, error) {
	z, err := notation.Int(text)
	if err != nil {
		return 0, mistake(field, err)
	}
	if !unimod.NewRange(lo, hi).Contains(z) {
		return 0, mistakef(field, "%s is outside %d to %d", notation.Short(z), lo, hi)
	}
	return int(z.Int64()), nil
}

type keygenRequest struct {
	Bits int `json:"bits"`
	// Seed, if given, makes the key the same each time.
	Seed *uint32 `json:"seed"`
}

// A keyRequest is also the reply of keygen, which can thus be sent back as it is.
type keyRequest struct {
	Key keySpec `json:"key"`
}

const maxGeneratedBits = 1024

func generateKey(_ context.Context, r keygenRequest) (keyRequest, error) {
	bits := cmp.Or(r.Bits, unimod.DefaultKeyBits)
	if err := within("bits", bits, unimod.MinKeyBits, maxGeneratedBits); err != nil {
		return keyRequest{}, err
	}
	var random io.Reader
	if r.Seed != nil {
		var seed [32]byte
		binary.LittleEndian.PutUint32(seed[:], *r.Seed)
		random = rand.NewChaCha8(seed)
	}
	key, err := unimod.GenerateKey(random, unimod.FamilyUnimodular, bits)
	if err != nil {
		return keyRequest{}, err
	}
	u, _ := key.U()
	m0 := key.M0()
	return keyRequest{keySpec{
		Family: "unimodular", U: u.String(), Start: unimod.Row{m0[1], m0[3]}.String(),
		N: big.NewInt(int64(key.N())).String(), Perm: key.Permutation().String(),
	}}, nil
}

type keyReply struct {
	Order int      `json:"order"`
	U     []string `json:"u,omitzero"`
	M0    []string `json:"m0"`
	Mn    []string `json:"mn"`
	N     int      `json:"n"`
	Det   string   `json:"det"`
	Bits  int      `json:"bits"`
	*Sequences
}

// Sequences is what only a key of order 2 has. It is exported so that
// encoding/json can fill it in a keyReply.
type Sequences struct {
	S           []string           `json:"s"`
	Perm        unimod.Permutation `json:"perm"`
	T           string             `json:"t"`
	D           int                `json:"d"`
	Mu          string             `json:"mu"`
	Phi         *phi               `json:"phi"`
	Speed       unimod.Speed       `json:"speed"`
	Convergence string             `json:"convergence"`
	Terms       []term             `json:"terms"`
}

type phi struct {
	Exact   string `json:"exact"`
	Decimal string `json:"decimal"`
}

// A term is one index of both sequences: A first, then B.
type term struct {
	Values [2]string `json:"values"`
	// Ratios holds the next value over this one, or "" where this one is 0.
	Ratios [2]string `json:"ratios"`
	// Errors holds log₁₀|ratio − φ|, or nil where that has no value.
	Errors [2]*float64 `json:"log_errors"`
}

const (
	minTerms, maxTerms = 13, 41
	ratioPlaces        = 12
	// phiPlaces is the precision at which the error of a ratio is measured.
	phiPlaces = 250
)

func describeKey(_ context.Context, r keyRequest) (keyReply, error) {
	key, err := r.Key.parse()
	if err != nil {
		return keyReply{}, err
	}
	reply := keyReply{
		Order: key.Order(), M0: notation.Strings(key.M0()), Mn: notation.Strings(key.Mn()),
		N: key.N(), Det: key.Mn().Det().String(), Bits: key.Bits(),
	}
	if u := key.U(); u != nil {
		reply.U = notation.Strings(u)
	}
	if two := key.Order2(); two != nil {
		reply.Sequences = sequences(two)
	}
	return reply, nil
}

func sequences(key *unimod.Key) *Sequences {
	c := key.Convergence()
	s := &Sequences{
		S:    explain.Strings(unimod.Matrix{key.T(), big.NewInt(1), big.NewInt(int64(-key.D())), new(big.Int)}),
		Perm: key.Permutation(), T: key.T().String(), D: key.D(), Mu: key.Mu().String(),
		Speed: c.Speed, Convergence: explain.Convergence(key), Terms: terms(key, c.Phi),
	}
	if c.Phi != nil {
		s.Phi = &phi{c.Phi.String(), c.Phi.Decimal(ratioPlaces)}
	}
	return s
}

// terms returns the start of the key's sequences, a little past n if there is room.
func terms(key *unimod.Key, limit *unimod.Phi) []term {
	var target *big.Rat
	if limit != nil {
		target, _ = new(big.Rat).SetString(limit.Decimal(phiPlaces))
	}
	count := min(max(key.N()+3, minTerms), maxTerms)
	var list []term
	var last unimod.Row
	for a, b := range key.Sequence() {
		next := unimod.Row{a, b}
		if last[0] != nil {
			list = append(list, newTerm(last, next, target))
		}
		if last = next; len(list) == count || max(a.BitLen(), b.BitLen()) > 2*unimod.MaxKeyBits {
			break
		}
	}
	return list
}

func newTerm(values, next unimod.Row, target *big.Rat) (t term) {
	for i, value := range values {
		t.Values[i] = value.String()
		if value.Sign() == 0 {
			continue
		}
		ratio := new(big.Rat).SetFrac(next[i], value)
		t.Ratios[i] = ratio.FloatString(ratioPlaces)
		if target == nil {
			continue
		}
		var mantissa big.Float
		exponent := new(big.Float).SetRat(ratio.Sub(ratio, target)).MantExp(&mantissa)
		m, _ := mantissa.Float64()
		if e := math.Log10(math.Abs(m)) + float64(exponent)*math.Log10(2); e > 3-phiPlaces {
			t.Errors[i] = &e
		}
	}
	return t
}
