//go:build !amd64 || purego

package wordcode

func (c *Code) check(dst []byte, bad []uint16, src *Planes) { c.checkGeneric(dst, bad, src) }
