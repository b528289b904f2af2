package shard

import "encoding/binary"

// A Pad is the table from which the shards of one container take their pads.
type Pad [16 << 10]byte

// NewPad returns the output of SplitMix64 from the container's id.
func NewPad(id uint64) *Pad {
	pad := new(Pad)
	for i := 0; i < len(pad); i += 8 {
		id += 0x9e3779b97f4a7c15
		z := (id ^ id>>30) * 0xbf58476d1ce4e5b9
		z = (z ^ z>>27) * 0x94d049bb133111eb
		binary.LittleEndian.PutUint64(pad[i:], z^z>>31)
	}
	return pad
}
