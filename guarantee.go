package unimod

import "math/big"

// AlwaysRecovers reports whether it can prove that, for every plaintext in the
// range, the lost entries follow from the others and from intact check numbers.
// The ratio has the given number of significant digits, or is absent for 0.
// False means no proof, not certain failure.
func (k *Key) AlwaysRecovers(lost Fields, symbols Range, ratioDigits uint8) bool {
	if lost &= Entries; lost == Entries {
		return false
	}
	if lost.Len() == 1 {
		// det C is linear in the lost entry, with its diagonal partner as factor.
		partner := 0
		if lost&(C11|C21) != 0 {
			partner = 1
		}
		if !k.EntryRange(partner, symbols).Contains(new(big.Int)) {
			return true
		}
	}
	for row := range 2 {
		switch unknown := unknownIn(row, lost); unknown {
		case firstUnknown, secondUnknown:
			if !k.separates(secondUnknown-unknown, symbols) {
				return false
			}
		case bothUnknown:
			if !k.checksPinRow(symbols, ratioDigits) {
				return false
			}
		}
	}
	return true
}

// AlwaysCorrectsOne is like [Key.AlwaysRecovers], for one wrong entry at an
// unknown place. It holds when any one entry and the check numbers determine
// the block: two blocks with the same check numbers then differ everywhere, so
// two wrong entries are also never miscorrected.
func (k *Key) AlwaysCorrectsOne(symbols Range, ratioDigits uint8) bool {
	return k.separates(0, symbols) && k.separates(1, symbols) && k.checksPinRow(symbols, ratioDigits)
}

// separates reports whether no two rows have the same entry in the column: the
// step between solutions of its equation is longer than the range.
func (k *Key) separates(column int, symbols Range) bool {
	step, span := k.columns()[column].step, sub(symbols.Max, symbols.Min)
	return step[0].CmpAbs(span) > 0 || step[1].CmpAbs(span) > 0
}

// checksPinRow reports whether one row and the check numbers determine the other.
//
// With positive symbols the line of det P has a step of at least (1, 1). If the
// first column of Mn has one sign, a step therefore changes c11 or c21, and so
// the ratio, by more than one part in Max+1. A ratio of n significant digits
// allows a spread of at most one part in 10^(n−1) − 1.
func (k *Key) checksPinRow(symbols Range, ratioDigits uint8) bool {
	return symbols.Min.Sign() > 0 && k.mn[0].Sign()*k.mn[2].Sign() >= 0 &&
		ratioDigits > 0 && ratioDigits <= 128 && // beyond that, the 255 places of a Ratio may run out
		pow10(int(ratioDigits)-1).Cmp(plus(symbols.Max, 2)) > 0
}
