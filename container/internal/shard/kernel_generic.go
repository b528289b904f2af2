//go:build !amd64 || purego

package shard

func pack(stored, data, pad []byte, seed uint32) { packGeneric(stored, data, pad, seed) }

func unpack(data, stored, pad []byte, seed uint32) uint64 {
	return unpackGeneric(data, stored, pad, seed)
}
