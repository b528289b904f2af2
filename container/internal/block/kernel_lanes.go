//go:build (amd64 || arm64) && !purego

package block

// laneConstants are for the vector kernels, which give a block 16 bytes of a
// register. They know the order of the rows.
var laneConstants = [...][4]uint32{
	{0xff020100, 0xff050403, 0xff080706, 0xff0b0a09}, // spreads 12 bytes over four symbols
	{m11, m22, m11, m22},
	{m21, m12, m21, m12},
	{0x04020100, 0x09080605, 0x0e0d0c0a, 0xffffffff}, // gathers them again
	{i11, i22, i11, i22},
	{i21, i12, i21, i12},
	{0xff000000, 0xff000000, 0xff000000, 0xff000000}, // what no symbol has
	{0, 0, 0, 0xffff0000},                            // the check number
}
