// Package container stores a stream of bytes so that it survives damage: flipped
// bits, lost sectors, bursts, a lost head or tail, and inserted or deleted bytes.
//
// A [Writer] makes a container and a [Reader] gets the content back, correcting
// as it goes. [Verify] reports on the damage, and [Repair] restores the stored
// bytes. All of them stream, in bounded memory, and none needs a key.
//
// A container keeps no secret, and its checksums detect accidents, not forgery.
// Package seal puts age inside one. docs/container-format.md specifies the format.
package container
