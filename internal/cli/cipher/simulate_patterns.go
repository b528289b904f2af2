package cipher

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"slices"

	"github.com/unimod-go/unimod"
	"github.com/unimod-go/unimod/higher"
	"github.com/unimod-go/unimod/internal/cli/cmdio"
	"github.com/unimod-go/unimod/internal/order2"
)

// mostPatterns is the number of sets of entries at order 3. At higher orders it
// is the size of a sample of them.
const mostPatterns = 511

// allPatterns returns the sets of entries that "simulate patterns" damages.
func allPatterns(order int, seed uint64) (patterns []higher.Fields) {
	if order == 2 {
		correctable := unimod.Patterns()
		for _, p := range append(correctable[:], unimod.Entries) {
			patterns = append(patterns, order2.FromFields(p))
		}
		return patterns
	}
	random := rand.NewPCG(seed, 0)
	for n := uint64(1); len(patterns) < mostPatterns; n++ {
		set := n
		if order > 3 {
			set = random.Uint64()
		}
		var p higher.Fields
		for i := range order {
			p.Entries[i] = uint8(set >> (i * order) & (1<<order - 1))
		}
		if p.Len() > 0 && !slices.Contains(patterns, p) {
			patterns = append(patterns, p)
		}
	}
	return patterns
}

// shown returns a series as a table or a plot has it. Above order 2 there are too
// many patterns for that, so they are pooled by the number of rows wholly wrong.
func (s *simulation) shown(rows []measurement) (pooled []measurement) {
	if s.name != "patterns" || s.order == 2 {
		return rows
	}
	for whole := range s.order + 1 {
		group, count := measurement{parameters: rows[0].parameters}, 0
		for _, m := range rows {
			if entries := m.experiment.Noise.Higher.Entries; bytes.Count(entries[:], []byte{1<<s.order - 1}) == whole {
				group.result, count = group.result.Pool(m.result), count+1
			}
		}
		if group.Point = fmt.Sprintf("%s (%d)", cmdio.Count(int64(whole), "whole row"), count); count > 0 {
			pooled = append(pooled, group)
		}
	}
	return pooled
}

// parsePatterns reads each --wrong.
func parsePatterns(texts []string, order int) (patterns []higher.Fields, err error) {
	for _, text := range texts {
		var pattern higher.Fields
		if _, err := parseList(text, func(name string) ([]string, error) { return []string{name}, addField(&pattern, name, order) }); err != nil {
			return nil, err
		}
		if !slices.Contains(patterns, pattern) {
			patterns = append(patterns, pattern)
		}
	}
	return patterns, nil
}

func addField(f *higher.Fields, name string, order int) error {
	for i := range order {
		for j := range order {
			if name == fmt.Sprintf("c%d%d", i+1, j+1) {
				f.Entries[i] |= 1 << j
				return nil
			}
		}
		if i > 0 && name == fmt.Sprint("ratio", i+1) {
			f.Ratios |= 1 << (i - 1)
			return nil
		}
	}
	switch name {
	case "det":
		f.Det = true
	case "ratio":
		f.Ratios = 1<<(order-1) - 1
	default:
		return fmt.Errorf("%s is not one of c11 to c%d%[2]d, det and ratio", cmdio.Quote(name), order)
	}
	return nil
}

// fieldsText names the fields as the package for their order does.
func fieldsText(f higher.Fields, order int) string {
	if order == 2 {
		return order2.Fields(f).String()
	}
	return f.String()
}

func patternsList(patterns []higher.Fields, fault string, order int) list {
	l := list{name: "patterns"}
	suffered := map[string]string{"replace": " replaced", "flip": " with a flipped bit", "erase": " erased"}[fault]
	for _, p := range patterns {
		o := option{label: fieldsText(p, order), set: func(s *setting) { s.noise.Higher = p }}
		if p.Len() > 0 {
			o.phrase = o.label + suffered
		}
		l.options = append(l.options, o)
	}
	return l
}
