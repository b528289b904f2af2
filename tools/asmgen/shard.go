package main

import (
	"fmt"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

const (
	shardData = 188
	shardSize = 192
	// lanes is how many shards a step takes. The CRC instruction can start every
	// cycle but takes three, so three chains keep it busy.
	lanes = 3
)

// A shardLoop walks the data, the stored shards and the pad together.
type shardLoop struct {
	data, stored, pad operand.Mem
	seed, count       reg.Register
}

func beginShards(name, results, doc string) shardLoop {
	function(name, "func(data, stored, pad *byte, seed uint32, count int)"+results, doc)
	return shardLoop{
		data: pointer("data"), stored: pointer("stored"), pad: pointer("pad"),
		seed: build.Load(build.Param("seed"), build.GP32()), count: build.Load(build.Param("count"), build.GP64()),
	}
}

// lane returns the loop as seen from the i-th shard of a step.
func (l shardLoop) lane(i int) shardLoop {
	l.data, l.stored, l.pad = l.data.Offset(i*shardData), l.stored.Offset(i*shardSize), l.pad.Offset(i*shardSize)
	return l
}

// whiten XORs a shard's data with the pad. No stores overlap, so the CRC can
// read them back without a stall.
func (l shardLoop) whiten(from, to operand.Mem) {
	for at := 0; at < 176; at += 32 {
		v := build.YMM()
		if at == 160 {
			v = build.XMM()
		}
		build.VMOVDQU(from.Offset(at), v)
		build.VPXOR(l.pad.Offset(at), v, v)
		build.VMOVDQU(v, to.Offset(at))
	}
	r := build.GP64()
	build.MOVQ(from.Offset(176), r)
	build.XORQ(l.pad.Offset(176), r)
	build.MOVQ(r, to.Offset(176))
	build.MOVL(from.Offset(184), r.As32())
	build.XORL(l.pad.Offset(184), r.As32())
	build.MOVL(r.As32(), to.Offset(184))
}

// checksums returns the whitened CRC-32C of the data of n shards.
func (l shardLoop) checksums(n int) []reg.GPVirtual {
	crcs := make([]reg.GPVirtual, n)
	for i := range crcs {
		crcs[i] = build.GP64()
		build.MOVL(l.seed, crcs[i].As32())
		build.NOTL(crcs[i].As32())
		build.INCL(l.seed)
	}
	for at := 0; at < 184; at += 8 {
		for i, crc := range crcs {
			build.CRC32Q(l.lane(i).data.Offset(at), crc)
		}
	}
	for i, crc := range crcs {
		build.CRC32L(l.lane(i).data.Offset(184), crc.As32())
		build.NOTL(crc.As32())
		build.XORL(l.lane(i).pad.Offset(shardData), crc.As32())
	}
	return crcs
}

// run emits step for as many whole sets of lanes as there are, and then for each
// shard that is left. It prefetches the data, which comes from main memory.
func (l shardLoop) run(step func(n int)) {
	for _, n := range []int{lanes, 1} {
		top, end := fmt.Sprint("by", n), fmt.Sprint("after", n)
		build.Label(top)
		build.CMPQ(l.count, operand.U8(n))
		build.JLT(operand.LabelRef(end))
		for at := 0; at < n*shardData; at += 64 {
			build.PREFETCHT0(l.data.Offset(2048 + at))
		}
		step(n)
		build.ADDQ(operand.U32(n*shardData), l.data.Base)
		build.ADDQ(operand.U32(n*shardSize), l.stored.Base)
		build.ADDQ(operand.U32(n*shardSize), l.pad.Base)
		build.SUBQ(operand.U8(n), l.count)
		build.JMP(operand.LabelRef(top))
		build.Label(end)
		build.VZEROUPPER()
	}
}

func pack() {
	l := beginShards("packAVX2", "", "packs shards.")
	l.run(func(n int) {
		for i, crc := range l.checksums(n) {
			s := l.lane(i)
			s.whiten(s.data, s.stored)
			build.MOVL(crc.As32(), s.stored.Offset(shardData))
		}
	})
	build.RET()
}

func unpack() {
	l := beginShards("unpackAVX2", " uint64", "unpacks up to 64 shards, and returns a mask of the bad ones.")
	bad, bit, marked := build.GP64(), build.GP64(), build.GP64()
	build.XORQ(bad, bad)
	build.MOVQ(operand.U32(1), bit)
	l.run(func(n int) {
		for i := range n {
			s := l.lane(i)
			s.whiten(s.stored, s.data)
		}
		for i, crc := range l.checksums(n) {
			build.LEAQ(operand.Mem{Base: bad, Index: bit, Scale: 1}, marked)
			build.CMPL(crc.As32(), l.lane(i).stored.Offset(shardData))
			build.CMOVQNE(marked, bad)
			build.ADDQ(bit, bit)
		}
	})
	build.Store(bad, build.ReturnIndex(0))
	build.RET()
}
