//go:build !purego

package block

const neon = generic + 1

// vectorKernels lists those that the processor has. Every arm64 has NEON.
func vectorKernels() []kernel { return []kernel{neon} }

func (kernel) encodeVectors(stored, plain *byte, blocks int) {
	encodeNEON(&laneConstants[0][0], stored, plain, blocks)
}

func (kernel) decodeVectors(plain, stored *byte, faults *uint16, blocks int) {
	decodeNEON(&laneConstants[0][0], plain, stored, faults, blocks)
}

func (kernel) sift(found *tripleSet, sheaves []sheaf, c uint64) { siftGeneric(found, sheaves, c) }

//go:noescape
func encodeNEON(constants *uint32, stored, plain *byte, blocks int)

//go:noescape
func decodeNEON(constants *uint32, plain, stored *byte, faults *uint16, blocks int)
