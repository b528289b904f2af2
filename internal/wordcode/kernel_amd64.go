//go:build !purego

package wordcode

import "golang.org/x/sys/cpu"

const (
	avx2   kernel = "avx2"
	avx512 kernel = "avx512"
)

// vectorKernels lists those that the processor has, fastest first.
func vectorKernels() (list []kernel) {
	if cpu.X86.HasAVX512F && cpu.X86.HasAVX2 {
		list = append(list, avx512)
	}
	if cpu.X86.HasAVX2 {
		list = append(list, avx2)
	}
	return list
}

func (c *Code) encodeWith(k kernel, dst *Planes, src []byte) {
	groups := len(src) / GroupSize
	if k == generic || groups == 0 {
		c.encodeGeneric(dst, src)
		return
	}
	planes := dst.pointers(groups)
	if k == avx512 {
		encodeAVX512(&c.vectors[0][0], &planes, &src[0], groups)
	} else {
		encodeAVX2(&c.vectors[0][0], &planes, &src[0], groups)
	}
}

func (c *Code) checkWith(k kernel, dst []byte, bad []uint16, src *Planes) {
	groups := len(bad)
	if k == generic || groups == 0 {
		c.checkGeneric(dst, bad, src)
		return
	}
	planes, data := src.pointers(groups), &dst[:groups*GroupSize][0]
	if k == avx512 {
		checkAVX512(&c.vectors[0][0], &planes, data, &bad[0], groups)
	} else {
		checkAVX2(&c.vectors[0][0], &planes, data, &bad[0], groups)
	}
}

// pointers makes the bounds checks that assembly does not.
func (p *Planes) pointers(groups int) (first [Words]*byte) {
	for w := range p {
		first[w] = &p[w][:groups*PlaneSize][0]
	}
	return first
}
