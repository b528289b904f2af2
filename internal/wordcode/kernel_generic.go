//go:build !amd64 || purego

package wordcode

func vectorKernels() []kernel { return nil }

func (c *Code) encodeWith(_ kernel, dst *Planes, src []byte) { c.encodeGeneric(dst, src) }

func (c *Code) checkWith(_ kernel, dst []byte, bad []uint16, src *Planes) {
	c.checkGeneric(dst, bad, src)
}
