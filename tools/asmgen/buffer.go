package main

import (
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
