package cipher

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/unimod-go/unimod"
	"github.com/unimod-go/unimod/channel"
	"github.com/unimod-go/unimod/higher"
	"github.com/unimod-go/unimod/internal/cli/cmdio"
	"github.com/unimod-go/unimod/internal/study/notation"
)

var faultNames = [...]string{channel.Replace: "replace", channel.FlipBit: "flip", channel.Erase: "erase"}

// A setting is one combination of a sweep's lists.
type setting struct {
	code   channel.HigherCode
	noise  channel.Noise
	series []string
	label  string
	x      float64
}

// A list is the values of one parameter.
type list struct {
	name    string // of the sweep that has it as its x axis
	options []option
}

type option struct {
	label  string  // on the x axis
	x      float64 // its position there
	phrase string  // in the name of a series; may be empty
	set    func(*setting)
}

// cross returns each row with each of l's options.
func (l list) cross(rows []setting, isAxis bool) (crossed []setting) {
	for _, row := range rows {
		for _, o := range l.options {
			next := row
			o.set(&next)
			if isAxis {
				next.label, next.x = o.label, o.x
			} else if o.phrase != "" {
				next.series = append(slices.Clip(row.series), o.phrase)
			}
			crossed = append(crossed, next)
		}
	}
	return crossed
}

// parseList reads values separated by commas or spaces, and drops repeats. One
// item may stand for several values.
func parseList[T comparable](s string, parse func(item string) ([]T, error)) ([]T, error) {
	var all []T
	seen := map[T]bool{}
	for item := range strings.FieldsFuncSeq(strings.ToLower(s), func(r rune) bool { return r == ',' || unicode.IsSpace(r) }) {
		values, err := parse(item)
		if err != nil {
			return nil, err
		}
		for _, v := range values {
			if !seen[v] {
				seen[v], all = true, append(all, v)
			}
		}
		if len(all) > maxExperiments {
			return nil, fmt.Errorf("the list has more than %s", cmdio.Count(maxExperiments, "value"))
		}
	}
	if len(all) == 0 {
		return nil, errors.New("the list is empty")
	}
	return all, nil
}

// parseCounts reads N or FIRST..LAST, from 0 to most.
func parseCounts(item string, most int) (values []int, err error) {
	first, last, isRange := strings.Cut(item, "..")
	if !isRange {
		last = first
	}
	lo, errLo := notation.Small(first)
	hi, errHi := notation.Small(last)
	if errLo != nil || errHi != nil || lo < 0 || lo > hi || hi > most {
		return nil, fmt.Errorf("%s is not a number from 0 to %d, or a range of them such as 1..6", cmdio.Quote(item), most)
	}
	for v := lo; v <= hi; v++ {
		values = append(values, v)
	}
	return values, nil
}

func parsePowers(s string) ([]int, error) {
	return parseList(s, func(item string) ([]int, error) { return parseCounts(item, unimod.MaxPower) })
}

func parseRates(s string) ([]float64, error) {
	return parseList(s, func(item string) ([]float64, error) {
		p, err := cmdio.ParseRate(item)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", cmdio.Quote(item), err)
		}
		return []float64{p}, nil
	})
}

func ratesList(rates []float64) list {
	l := list{name: "ber"}
	for _, p := range rates {
		o := option{label: formatReal(p), x: p, set: func(s *setting) { s.noise.BitErrorRate = p }}
		if p != 0 {
			o.phrase = "bit error rate " + o.label
		}
		l.options = append(l.options, o)
	}
	return l
}

func placesList(text string) (list, error) {
	const none = -1
	values, err := parseList(text, func(item string) ([]int, error) {
		if item == "none" {
			return []int{none}, nil
		}
		return parseCounts(item, math.MaxUint8)
	})
	l := list{name: "precision"}
	for _, v := range values {
		o := option{"none", none, "no ratio", func(s *setting) { s.code.NoRatio = true }}
		if v != none {
			o = option{strconv.Itoa(v), float64(v), "ratio to " + cmdio.Count(int64(v), "place"), func(s *setting) { s.code.RatioPlaces = uint8(v) }}
		}
		l.options = append(l.options, o)
	}
	return l, err
}

func checksList(text string) (list, error) {
	values, err := parseList(text, func(item string) ([]string, error) {
		if item != "safe" && item != "exposed" {
			return nil, fmt.Errorf("%s is neither safe nor exposed", cmdio.Quote(item))
		}
		return []string{item}, nil
	})
	var l list
	for _, v := range values {
		l.options = append(l.options, option{phrase: "checks " + v, set: func(s *setting) { s.code.ExposedChecks = v == "exposed" }})
	}
	return l, err
}

func powersList(text string, key *higher.Key) (list, error) {
	powers, err := parsePowers(text)
	l := list{name: "n"}
	for _, n := range powers {
		raised, err := key.WithPower(n)
		if err != nil {
			return l, fmt.Errorf("n = %d: %w", n, err)
		}
		l.options = append(l.options, option{label: strconv.Itoa(n), x: float64(n), set: func(s *setting) { s.code.Key = raised }})
	}
	return l, err
}
