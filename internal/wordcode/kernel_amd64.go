//go:build !purego

package wordcode

import "golang.org/x/sys/cpu"

func (c *Code) check(dst []byte, bad []uint16, src *Planes) {
	groups := len(bad)
	if !cpu.X86.HasAVX2 || groups == 0 {
		c.checkGeneric(dst, bad, src)
		return
	}
	planes := src.pointers(groups)
	checkAVX2(&c.vectors[0][0], &planes, &dst[:groups*GroupSize][0], &bad[0], groups)
}

// pointers makes the bounds checks that assembly does not.
func (p *Planes) pointers(groups int) (first [Words]*byte) {
	for w := range p {
		first[w] = &p[w][:groups*PlaneSize][0]
	}
	return first
}
