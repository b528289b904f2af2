//go:build !purego

package block

import "golang.org/x/sys/cpu"

const (
	avx2 = generic + 1 + iota
	avx512
)

// vectorKernels lists those that the processor has, fastest first.
func vectorKernels() []kernel {
	switch {
	case !cpu.X86.HasAVX2:
		return nil
	case cpu.X86.HasAVX512F && cpu.X86.HasAVX512BW:
		return []kernel{avx512, avx2}
	}
	return []kernel{avx2}
}

func (k kernel) encodeVectors(stored, plain *byte, blocks int) {
	if k == avx512 {
		encodeAVX512(&laneConstants[0][0], stored, plain, blocks)
	} else {
		encodeAVX2(&laneConstants[0][0], stored, plain, blocks)
	}
}

func (k kernel) decodeVectors(plain, stored *byte, faults *uint16, blocks int) {
	if k == avx512 {
		decodeAVX512(&laneConstants[0][0], plain, stored, faults, blocks)
	} else {
		decodeAVX2(&laneConstants[0][0], plain, stored, faults, blocks)
	}
}

func (k kernel) sift(found *tripleSet, sheaves []sheaf, c uint64) {
	if k == generic {
		siftGeneric(found, sheaves, c)
	} else {
		siftAVX2(&found[0], (*byte)(&sheaves[0][0][0]), len(sheaves), c)
	}
}
