//go:build !purego

package outer

import "golang.org/x/sys/cpu"

func haveKernels() bool { return cpu.X86.HasAVX2 }
