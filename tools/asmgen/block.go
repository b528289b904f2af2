package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

const (
	plainSize = 12
	blockSize = 18
	// A step takes this many vectors, with one block in each 16-byte lane. Lane l
	// of vector v holds block 4l+v, so that packing leaves the faults in order.
	stepVectors = 4
)

// The orders in which VPSHUFD leaves the four entries of a block.
const (
	swapInRows = operand.U8(0b10_11_00_01)
	reverse    = operand.U8(0b00_01_10_11)
)

// A width holds what differs between AVX2 and AVX-512. The arithmetic is the same.
type width struct {
	name                       string
	lanes                      int
	register                   func() reg.VecVirtual
	broadcast, insert, extract func(...op)
	and, or, xor               func(...op)
	nonzero                    func(v reg.VecVirtual, bits reg.Register) // a bit for each 32
}

var widths = []width{{
	name: "AVX2", lanes: 2, register: build.YMM,
	broadcast: func(o ...op) { build.VBROADCASTI128(o[0], o[1]) },
	insert:    func(o ...op) { build.VINSERTI128(o[0], o[1], o[2], o[3]) },
	extract:   variadic(build.VEXTRACTI128),
	and:       variadic(build.VPAND), or: variadic(build.VPOR), xor: variadic(build.VPXOR),
	nonzero: func(v reg.VecVirtual, bits reg.Register) {
		zero := build.YMM()
		build.VPXOR(zero, zero, zero)
		build.VPCMPEQD(zero, v, v)
		build.VMOVMSKPS(v, bits)
		build.NOTL(bits)
	},
}, {
	name: "AVX512", lanes: 4, register: build.ZMM,
	broadcast: build.VBROADCASTI32X4, insert: build.VINSERTI32X4, extract: build.VEXTRACTI32X4,
	and: build.VPANDD, or: build.VPORD, xor: build.VPXORD,
	nonzero: func(v reg.VecVirtual, bits reg.Register) {
		k := build.K()
		build.VPTESTMD(v, v, k)
		build.KMOVW(k, bits)
	},
}}

func variadic(f func(a, b, c op)) func(...op) { return func(o ...op) { f(o[0], o[1], o[2]) } }

// constant loads row i of package block's laneConstants into every lane.
func (w width) constant(table operand.Mem, i int) reg.VecVirtual {
	return w.emit(w.broadcast, table.Offset(16*i))
}

// emit gives an instruction a fresh register for its result.
func (w width) emit(instruction func(...op), operands ...op) reg.VecVirtual {
	v := w.register()
	instruction(append(operands, v)...)
	return v
}

// load fills a vector from blocks of the given size, the first of them at m.
func (w width) load(m operand.Mem, size int) reg.VecVirtual {
	v := w.emit(w.broadcast, m)
	for lane := 1; lane < w.lanes; lane++ {
		w.insert(operand.U8(lane), m.Offset(lane*stepVectors*size), v, v)
	}
	return v
}

func (w width) store(v reg.VecVirtual, lane int, m operand.Mem) {
	if lane == 0 {
		build.VMOVDQU(v.AsX(), m)
	} else {
		w.extract(operand.U8(lane), v, m)
	}
}

// times multiplies each block by a symmetric matrix.
func (w width) times(v, diagonal, across op) reg.VecVirtual {
	swapped := w.emit(build.VPSHUFD, swapInRows, v)
	return w.emit(build.VPADDD, w.emit(build.VPMULLD, diagonal, v), w.emit(build.VPMULLD, across, swapped))
}

// det leaves det P in the last four bytes of each lane, and so the check number
// in the last two.
func (w width) det(p op) reg.VecVirtual {
	products := w.emit(build.VPMULLD, p, w.emit(build.VPSHUFD, reverse, p))
	return w.emit(build.VPSUBD, w.emit(build.VPSLLQ, operand.U8(32), products), products)
}

// loop emits step for all the blocks of the shards, and returns.
func (w width) loop(plain, stored operand.Mem, step func()) {
	blocks := build.Load(build.Param("blocks"), build.GP64())
	build.Label("step")
	step()
	n := stepVectors * w.lanes
	build.ADDQ(operand.U32(n*plainSize), plain.Base)
	build.ADDQ(operand.U32(n*blockSize), stored.Base)
	build.SUBQ(operand.U8(n), blocks)
	build.JNZ(operand.LabelRef("step"))
	build.VZEROUPPER()
	build.RET()
}

func (w width) encodeBlocks() {
	function("encode"+w.name, "func(constants *uint32, stored, plain *byte, blocks int)", "encodes the blocks of one or more shards.")
	constants, stored, plain := pointer("constants"), pointer("stored"), pointer("plain")
	spread, diagonal, across := w.constant(constants, 0), w.constant(constants, 1), w.constant(constants, 2)
	w.loop(plain, stored, func() {
		for v := range stepVectors {
			p := w.emit(build.VPSHUFB, spread, w.load(plain.Offset(v*plainSize), plainSize))
			c, det := w.times(p, diagonal, across), w.det(p)
			for lane := range w.lanes {
				at := stored.Offset((stepVectors*lane + v) * blockSize)
				w.store(det, lane, at.Offset(2)) // C covers all but the check number
				w.store(c, lane, at)
			}
		}
	})
}

func (w width) decodeBlocks() {
	function("decode"+w.name, "func(constants *uint32, plain, stored *byte, faults *uint16, blocks int)",
		"decodes the blocks of one or more shards, and sets a bit for each that is no codeword.")
	constants, plain, stored, faults := pointer("constants"), pointer("plain"), pointer("stored"), pointer("faults")
	gather, diagonal, across := w.constant(constants, 3), w.constant(constants, 4), w.constant(constants, 5)
	topBytes, checkBytes := w.constant(constants, 6), w.constant(constants, 7)
	w.loop(plain, stored, func() {
		var symbols, wrong [stepVectors]reg.VecVirtual
		for v := range stepVectors {
			at := stored.Offset(v * blockSize)
			p := w.times(w.load(at, blockSize), diagonal, across)
			unlike := w.emit(w.xor, w.det(p), w.load(at.Offset(2), blockSize))
			wrong[v] = w.emit(w.or, w.emit(w.and, topBytes, p), w.emit(w.and, checkBytes, unlike))
			symbols[v] = w.emit(build.VPSHUFB, gather, p)
		}
		// In order, because each store spills four bytes into the next block.
		for b := range stepVectors * w.lanes {
			w.store(symbols[b%stepVectors], b/stepVectors, plain.Offset(b*plainSize))
		}
		// Packing saturates, so what is not zero stays so.
		low, high := w.emit(build.VPACKSSDW, wrong[1], wrong[0]), w.emit(build.VPACKSSDW, wrong[3], wrong[2])
		bits := build.GP32()
		w.nonzero(w.emit(build.VPACKSSWB, high, low), bits)
		if w.lanes == 2 {
			build.MOVB(bits.As8(), faults)
		} else {
			build.MOVW(bits.As16(), faults)
		}
		build.ADDQ(operand.U8(stepVectors*w.lanes/8), faults.Base)
	})
}
