package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

const (
	stripVectors = 2       // of 32 bytes
	groupRows    = 4       // the sums that are kept in registers together
	weightsSize  = 2 * 256 // bytes for one row, by point
)

func split() {
	function("split", "func(nibbles, table *byte, rows *int, count int)",
		"copies a strip of each row to nibbles: its low halves, and then its high ones.")
	nibbles, table, rows := pointer("nibbles"), pointer("table"), pointer("rows")
	count, at, mask := build.Load(build.Param("count"), build.GP64()), build.GP64(), build.YMM()
	build.MOVQ(operand.U32(15), at)
	build.VMOVQ(at, mask.AsX())
	build.VPBROADCASTB(mask.AsX(), mask)
	build.Label("row")
	build.MOVQ(rows, at)
	strip := table.Idx(at, 1)
	build.PREFETCHT1(strip.Offset(192)) // there are too many rows for the processor to follow
	for v := range stripVectors {
		low, high := build.YMM(), build.YMM()
		build.VMOVDQU(strip.Offset(32*v), low)
		build.VPSRLQ(operand.U8(4), low, high)
		for half, x := range []reg.VecVirtual{low, high} {
			build.VPAND(mask, x, x)
			build.VMOVDQU(x, nibbles.Offset(32*(half*stripVectors+v)))
		}
	}
	build.ADDQ(operand.U8(8), rows.Base)
	build.ADDQ(operand.U32(64*stripVectors), nibbles.Base)
	build.DECQ(count)
	build.JNZ(operand.LabelRef("row"))
	build.VZEROUPPER()
	build.RET()
}

func combine() {
	function("combine", "func(table *byte, rows *int, nibbles, products *byte, weights *uint64, points *byte, count int)",
		"writes a strip of four rows, each a weighted sum of the count strips in nibbles.")
	table, rows, nibbles := pointer("table"), pointer("rows"), pointer("nibbles")
	products, weights, points := pointer("products"), pointer("weights"), pointer("points")
	count, at := build.Load(build.Param("count"), build.GP64()), build.GP64()
	var sums [groupRows][stripVectors]reg.VecVirtual
	for r := range sums {
		for v := range sums[r] {
			sums[r][v] = build.YMM()
			build.VPXOR(sums[r][v], sums[r][v], sums[r][v])
		}
	}
	build.Label("strip")
	var in [2 * stripVectors]reg.VecVirtual
	for i := range in {
		in[i] = build.YMM()
		build.VMOVDQU(nibbles.Offset(32*i), in[i])
	}
	point := build.GP64()
	build.MOVBQZX(points, point)
	for r := range sums {
		build.MOVWQZX(weights.Idx(point, 2).Offset(r*weightsSize), at)
		for half := range 2 {
			lookup := build.YMM()
			build.VBROADCASTI128(products.Idx(at, 1).Offset(16*half), lookup)
			for v, sum := range sums[r] {
				product := build.YMM()
				build.VPSHUFB(in[half*stripVectors+v], lookup, product)
				build.VPXOR(product, sum, sum)
			}
		}
	}
	build.INCQ(points.Base)
	build.ADDQ(operand.U32(64*stripVectors), nibbles.Base)
	build.DECQ(count)
	build.JNZ(operand.LabelRef("strip"))
	for r := range sums {
		build.MOVQ(rows.Offset(8*r), at)
		for v, sum := range sums[r] {
			build.VMOVDQU(sum, table.Idx(at, 1).Offset(32*v))
		}
	}
	build.VZEROUPPER()
	build.RET()
}
