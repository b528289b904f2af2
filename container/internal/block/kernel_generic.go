//go:build !(amd64 || arm64) || purego

package block

func vectorKernels() []kernel { return nil }

func (kernel) sift(found *tripleSet, sheaves []sheaf, c uint64) { siftGeneric(found, sheaves, c) }

// With no vector kernel to choose, nothing calls these.

func (kernel) encodeVectors(_, _ *byte, _ int)            {}
func (kernel) decodeVectors(_, _ *byte, _ *uint16, _ int) {}
