package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
)

// sift looks up flips in the 128 bits of the row and its complement: the high
// four bits of a flip choose a byte, and the low three a bit of it.
func sift() {
	function("siftAVX2", "func(possible *uint32, sheaves *byte, count int, row uint64)",
		"sets a bit for each triple of one or more sheaves that could have left the row.")
	possible, sheaves := pointer("possible"), pointer("sheaves")
	count, row := build.Load(build.Param("count"), build.GP64()), build.Load(build.Param("row"), build.GP64())
	everywhere := func(quad op) op {
		x, y := build.XMM(), build.YMM()
		build.VMOVQ(quad, x)
		build.VPBROADCASTQ(x, y)
		return y
	}
	constant := func(quad uint64) op {
		r := build.GP64()
		build.MOVQ(operand.U64(quad), r)
		return everywhere(r)
	}
	w := widths[0]
	ones := everywhere(row)
	build.NOTQ(row)
	ruledOut := w.emit(build.VPUNPCKLQDQ, everywhere(row), ones)
	powers, nibble := constant(0x8040201008040201), constant(0x0f0f0f0f0f0f0f0f)
	zero := w.emit(w.xor, nibble, nibble)
	build.Label("sheaf")
	failed := zero
	for i := range 3 {
		flips := build.YMM()
		build.VMOVDQU(sheaves.Offset(32*i), flips)
		bytes := w.emit(build.VPSHUFB, w.emit(w.and, nibble, w.emit(build.VPSRLQ, operand.U8(3), flips)), ruledOut)
		failed = w.emit(w.or, failed, w.emit(w.and, bytes, w.emit(build.VPSHUFB, flips, powers)))
	}
	bits := build.GP32()
	build.VPMOVMSKB(w.emit(build.VPCMPEQB, zero, failed), bits)
	build.MOVL(bits, possible)
	build.ADDQ(operand.U8(4), possible.Base)
	build.ADDQ(operand.U8(3*32), sheaves.Base)
	build.DECQ(count)
	build.JNZ(operand.LabelRef("sheaf"))
	build.VZEROUPPER()
	build.RET()
}
