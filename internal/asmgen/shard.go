package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

const (
	shardData = 188
	shardSize = 192
)

// A shardLoop walks the data, the stored shards and the pad together. The
// processor overlaps the CRCs of successive shards by itself.
type shardLoop struct {
	data, stored, pad operand.Mem
	seed, count       reg.Register
}

func beginShards(name, results, doc string) shardLoop {
	build.TEXT(name, build.NOSPLIT, "func(data, stored, pad *byte, seed uint32, count int)"+results)
	build.Doc(name + " " + doc)
	build.Pragma("noescape")
	pointer := func(name string) operand.Mem { return operand.Mem{Base: build.Load(build.Param(name), build.GP64())} }
	return shardLoop{
		data: pointer("data"), stored: pointer("stored"), pad: pointer("pad"),
		seed: build.Load(build.Param("seed"), build.GP32()), count: build.Load(build.Param("count"), build.GP64()),
	}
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

// checksum returns the whitened CRC-32C of a shard's data.
func (l shardLoop) checksum() reg.Register {
	crc := build.GP64()
	build.MOVL(l.seed, crc.As32())
	build.NOTL(crc.As32())
	for at := 0; at < 184; at += 8 {
		build.CRC32Q(l.data.Offset(at), crc)
	}
	build.CRC32L(l.data.Offset(184), crc.As32())
	build.NOTL(crc.As32())
	build.XORL(l.pad.Offset(shardData), crc.As32())
	return crc.As32()
}

func (l shardLoop) next() {
	build.ADDQ(operand.U32(shardData), l.data.Base)
	build.ADDQ(operand.U32(shardSize), l.stored.Base)
	build.ADDQ(operand.U32(shardSize), l.pad.Base)
	build.INCL(l.seed)
	build.DECQ(l.count)
	build.JNZ(operand.LabelRef("shard"))
	build.VZEROUPPER()
}

func pack() {
	l := beginShards("packAVX2", "", "packs one or more shards.")
	build.Label("shard")
	l.whiten(l.data, l.stored)
	build.MOVL(l.checksum(), l.stored.Offset(shardData))
	l.next()
	build.RET()
}

func unpack() {
	l := beginShards("unpackAVX2", " uint64", "unpacks from 1 to 64 shards, and returns a mask of the bad ones.")
	bad, bit, marked := build.GP64(), build.GP64(), build.GP64()
	build.XORQ(bad, bad)
	build.MOVQ(operand.U32(1), bit)
	build.Label("shard")
	l.whiten(l.stored, l.data)
	crc := l.checksum()
	build.LEAQ(operand.Mem{Base: bad, Index: bit, Scale: 1}, marked)
	build.CMPL(crc, l.stored.Offset(shardData))
	build.CMOVQNE(marked, bad)
	build.ADDQ(bit, bit)
	l.next()
	build.Store(bad, build.ReturnIndex(0))
	build.RET()
}
