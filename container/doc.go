// Package container stores a stream of bytes so that it survives damage: flipped
// bits, lost sectors, long holes, a lost head or tail, inserted or deleted bytes, and
// pieces out of order.
//
// A [Writer] makes a container: [NewFileWriter] protects a file as a whole, and
// [NewWriter] a stream, segment by segment. A [Reader] gets the content back,
// correcting as it goes. [Verify] reports on the damage, and [Repair] restores the
// stored bytes. A [Set] does the same with several copies or parts, repairs in place,
// and gives a [ReaderAt]. [Scan] finds containers in a disk image. All of them work in
// bounded memory, and none needs a key.
//
// A source that is an [io.Seeker] is read from its current position to its end, in any
// order, through its ReadAt if it has one. Its position is left alone, and a sector
// that gives an I/O error is taken as lost. Any other source is read once. What does
// not fit in memory waits in an unnamed, encrypted file in [os.TempDir].
//
// A container keeps no secret, and its checksums detect accidents, not forgery.
// Package seal puts age inside one. docs/container-format.md specifies the format.
package container
