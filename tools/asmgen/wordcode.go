package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// The rows of wordcode's vectorConstants, in its order.
const (
	symbolMask = iota
	detMask
	one
	ratioScale
	floatOne
	floatScale
	floatWrap
	matrix
	inverse   = matrix + 4
	planeMask = inverse + 4
)

const (
	planes    = 6
	planeSize = 64 // bytes of a group on one plane
)

// A kernel is one function under construction. Its methods emit an instruction
// into a fresh register, and take operands in the order of the mathematics.
type kernel struct {
	constants, data, groups reg.Register
	plane                   [planes]reg.Register
	at                      reg.Register // offset into each plane
}

func begin(name, signature, doc string) *kernel {
	function(name, signature, doc)
	load := func(name string) reg.Register { return build.Load(build.Param(name), build.GP64()) }
	k := &kernel{constants: load("constants"), data: load("data"), groups: load("groups"), at: build.GP64()}
	table := load("planes")
	for i := range k.plane {
		k.plane[i] = build.GP64()
		build.MOVQ(operand.Mem{Base: table, Disp: 8 * i}, k.plane[i])
	}
	build.XORQ(k.at, k.at)
	return k
}

// loop runs body for each vector of each group, then next, and returns.
func (k *kernel) loop(body func(offset int), next func()) {
	build.Label("group")
	// A plane goes on in the next page, where the processor's own prefetcher will
	// not follow. This distance reaches that page's header from this one's payload.
	for plane := range planes {
		build.PREFETCHT1(k.word(plane, 4096-planeSize))
	}
	for offset := 0; offset < planeSize; offset += 32 {
		body(offset)
	}
	next()
	build.ADDQ(operand.U32(3*planeSize), k.data)
	build.ADDQ(operand.U8(planeSize), k.at)
	build.DECQ(k.groups)
	build.JNZ(operand.LabelRef("group"))
	build.VZEROUPPER()
	build.RET()
}

func (k *kernel) constant(row int) op { return operand.Mem{Base: k.constants, Disp: 32 * row} }

func (k *kernel) dataRun(run, offset int) op {
	return operand.Mem{Base: k.data, Disp: run*planeSize + offset}
}

func (k *kernel) word(plane, offset int) op {
	return operand.Mem{Base: k.plane[plane], Index: k.at, Scale: 1, Disp: offset}
}

func (k *kernel) load(from op) op {
	r := build.YMM()
	build.VMOVDQU(from, r)
	return r
}

// do emits f with a fresh destination. Go's assembler wants the operands reversed.
func (k *kernel) do(f func(...op), operands ...op) op {
	r := build.YMM()
	var reversed []op
	for i := range operands {
		reversed = append(reversed, operands[len(operands)-1-i])
	}
	f(append(reversed, r)...)
	return r
}

func (k *kernel) bitwise(f func(a, b, dst op), a, b op) op {
	r := build.YMM()
	f(b, a, r)
	return r
}

func (k *kernel) left(a op, n uint8) op  { return k.do(build.VPSLLD, a, operand.U8(n)) }
func (k *kernel) right(a op, n uint8) op { return k.do(build.VPSRLD, a, operand.U8(n)) }
func (k *kernel) sign(a op) op           { return k.do(build.VPSRAD, a, operand.U8(31)) }
func (k *kernel) symbol(a op) op         { return k.bitwise(build.VPAND, a, k.constant(symbolMask)) }

// times returns (x, y) times the 2×2 matrix that starts at the given row of constants.
func (k *kernel) times(x, y op, m int) (op, op) {
	column := func(j int) op {
		return k.do(build.VPADDD, k.do(build.VPMULLD, x, k.constant(m+j)), k.do(build.VPMULLD, y, k.constant(m+2+j)))
	}
	return column(0), column(1)
}

// cross returns a function that picks a half of the 64-bit a·b − c·d of each lane.
func (k *kernel) cross(a, b, c, d op) func(high bool) op {
	products := func(a, b, c, d op) op {
		return k.do(build.VPSUBQ, k.do(build.VPMULUDQ, a, b), k.do(build.VPMULUDQ, c, d))
	}
	down := func(x op) op { return k.do(build.VPSHUFD, x, operand.U8(0b11_11_01_01)) }
	even, odd := products(a, b, c, d), products(down(a), down(b), down(c), down(d))
	return func(high bool) op {
		pick := operand.U8(0b10_00_10_00)
		if high {
			pick = 0b11_01_11_01
		}
		return k.do(build.VPSHUFD, k.do(build.VSHUFPS, even, odd, pick), operand.U8(0b11_01_10_00))
	}
}

// ratio returns q = ⌊2¹⁶·c21/(c11+c21+1)⌋. Floating point only proposes: its
// error is below 2⁻⁴, so it rounds to q or q+1, and the sign of the exact 64-bit
// remainder (2¹⁶−guess)·c21 − guess·(c11+1) decides which.
func (k *kernel) ratio(c11, c21 op) op {
	unsigned := func(x op) op {
		return k.do(build.VADDPS, k.do(build.VCVTDQ2PS, x), k.bitwise(build.VPAND, k.sign(x), k.constant(floatWrap)))
	}
	f21 := unsigned(c21)
	sum := k.do(build.VADDPS, k.do(build.VADDPS, unsigned(c11), k.constant(floatOne)), f21)
	guess := k.do(build.VCVTPS2DQ, k.do(build.VDIVPS, k.do(build.VMULPS, f21, k.constant(floatScale)), sum))
	rest := k.do(build.VPSUBD, k.load(k.constant(ratioScale)), guess)
	remainder := k.cross(rest, c21, guess, k.do(build.VPADDD, c11, k.constant(one)))
	return k.do(build.VPADDD, guess, k.sign(remainder(true)))
}

// checks returns the low and the high check word.
func (k *kernel) checks(p [4]op, c11, c21 op) (low, high op) {
	det := k.cross(p[0], p[3], p[1], p[2])
	low, high = det(false), k.bitwise(build.VPAND, det(true), k.constant(detMask))
	return low, k.bitwise(build.VPOR, high, k.left(k.ratio(c11, c21), 16))
}

// checkGroups is for reading version 1 of the container.
func checkGroups() {
	k := begin("checkAVX2", "func(constants *uint32, planes *[6]*byte, data *byte, bad *uint16, groups int)",
		"checks and decodes one or more groups.")
	bad := build.Load(build.Param("bad"), build.GP64())
	k.loop(func(offset int) {
		load := func(plane int) op {
			return k.bitwise(build.VPXOR, k.load(k.word(plane, offset)), k.constant(planeMask+plane))
		}
		var p [4]op
		c11, c21 := load(2), load(4)
		p[0], p[1] = k.times(c11, load(3), inverse)
		p[2], p[3] = k.times(c21, load(5), inverse)
		for run := range 3 {
			top := p[3]
			if run > 0 {
				top = k.right(top, uint8(8*run))
			}
			build.VMOVDQU(k.bitwise(build.VPOR, k.symbol(p[run]), k.left(top, 24)), k.dataRun(run, offset))
		}
		wrong := k.right(k.bitwise(build.VPOR, k.bitwise(build.VPOR, p[0], p[1]), k.bitwise(build.VPOR, p[2], p[3])), 24)
		low, high := k.checks(p, c11, c21)
		wrong = k.bitwise(build.VPOR, wrong, k.bitwise(build.VPXOR, low, load(0)))
		wrong = k.bitwise(build.VPOR, wrong, k.bitwise(build.VPXOR, high, load(1)))
		k.storeNonzero(wrong, operand.Mem{Base: bad, Disp: offset / 32})
	}, func() { build.ADDQ(operand.U8(2), bad) })
}

// storeNonzero stores one bit for each lane of x, set if the lane is not zero.
func (k *kernel) storeNonzero(x, to op) {
	mask := build.GP32()
	build.VMOVMSKPS(k.do(build.VPCMPEQD, x, k.bitwise(build.VPXOR, x, x)), mask)
	build.NOTL(mask)
	build.MOVB(mask.As8(), to)
}
