package main

import (
	"github.com/mmcloughlin/avo/attr"
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
)

func stream() {
	function("streamAVX2", "func(dst, src *byte, lines int)", "copies one or more 64-byte lines past the cache. dst must be aligned.")
	dst, src := pointer("dst"), pointer("src")
	lines := build.Load(build.Param("lines"), build.GP64())
	build.Label("line")
	for at := 0; at < 64; at += 32 {
		v := build.YMM()
		build.VMOVDQU(src.Offset(at), v)
		build.VMOVNTDQ(v, dst.Offset(at))
	}
	build.ADDQ(operand.U8(64), src.Base)
	build.ADDQ(operand.U8(64), dst.Base)
	build.DECQ(lines)
	build.JNZ(operand.LabelRef("line"))
	build.SFENCE() // other cores must see these stores before any that follow
	build.VZEROUPPER()
	build.RET()
}

func differences() {
	function("differencesAVX2", "func(a, b *byte, vectors int) (same, bits int)", "counts the equal bytes and the unequal bits in one or more 32-byte vectors.")
	a, b := pointer("a"), pointer("b")
	vectors := build.Load(build.Param("vectors"), build.GP64())
	table := build.GLOBL("bitCounts", attr.RODATA|attr.NOPTR)
	build.DATA(0, operand.U64(0x0302020102010100))
	build.DATA(8, operand.U64(0x0403030203020201))
	build.DATA(16, operand.U32(0x0f0f0f0f))
	counts, nibble, zero, total := build.YMM(), build.YMM(), build.YMM(), build.YMM()
	build.VBROADCASTI128(table, counts)
	build.VPBROADCASTD(table.Offset(16), nibble)
	build.VPXOR(zero, zero, zero)
	build.VPXOR(total, total, total)
	same, mask := build.GP64(), build.GP64()
	build.XORQ(same, same)

	build.Label("vector")
	low, high := build.YMM(), build.YMM()
	build.VMOVDQU(a, low)
	build.VPXOR(b, low, low)
	build.VPCMPEQB(low, zero, high)
	build.VPMOVMSKB(high, mask.As32())
	build.POPCNTQ(mask, mask)
	build.ADDQ(mask, same)
	build.VPSRLW(operand.U8(4), low, high)
	for _, half := range []op{low, high} {
		build.VPAND(nibble, half, half)
		build.VPSHUFB(half, counts, half)
	}
	build.VPADDB(low, high, low)
	build.VPSADBW(low, zero, low)
	build.VPADDQ(low, total, total)
	build.ADDQ(operand.U8(32), a.Base)
	build.ADDQ(operand.U8(32), b.Base)
	build.DECQ(vectors)
	build.JNZ(operand.LabelRef("vector"))

	build.VEXTRACTI128(operand.U8(1), total, low.AsX())
	build.VPADDQ(low.AsX(), total.AsX(), total.AsX())
	build.VPSRLDQ(operand.U8(8), total.AsX(), low.AsX())
	build.VPADDQ(low.AsX(), total.AsX(), total.AsX())
	build.VMOVQ(total.AsX(), mask)
	build.Store(same, build.Return("same"))
	build.Store(mask, build.Return("bits"))
	build.VZEROUPPER()
	build.RET()
}
