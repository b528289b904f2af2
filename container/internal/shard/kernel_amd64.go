//go:build !purego

package shard

import "golang.org/x/sys/cpu"

func accelerated(stored []byte) bool {
	return cpu.X86.HasAVX2 && cpu.X86.HasSSE42 && len(stored) >= Size
}

func pack(stored, data, pad []byte, seed uint32) {
	if !accelerated(stored) {
		packGeneric(stored, data, pad, seed)
		return
	}
	packAVX2(&data[0], &stored[0], &pad[0], seed, len(stored)/Size)
}

func unpack(data, stored, pad []byte, seed uint32) uint64 {
	if !accelerated(stored) {
		return unpackGeneric(data, stored, pad, seed)
	}
	return unpackAVX2(&data[0], &stored[0], &pad[0], seed, len(stored)/Size)
}
