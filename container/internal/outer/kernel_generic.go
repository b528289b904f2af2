//go:build !(amd64 || arm64) || purego

package outer

// Without vector kernels the codec does all the work, and nothing calls these.

func haveKernels() bool { return false }

func split(_, _ *byte, _ *int, _ int)                                {}
func combine(_ *byte, _ *int, _, _ *byte, _ *uint64, _ *byte, _ int) {}
