// Package channel damages data on purpose, so that error correction can be
// tested and measured.
//
// [Damage] does to a byte stream what disks, flash and transfers do: it flips
// bits, loses sectors, overwrites runs, cuts ends, and inserts and drops bytes.
// All damage comes from a seed. The same seed gives the same result on every
// platform and in every release.
//
// An [Experiment] sends random blocks of an [ExactCode], a [HigherCode] or the
// [WordCode] through [Noise]. It counts the corrected, ambiguous, uncorrectable and
// silently wrong ones apart. Its counts depend on the seed and the decoder, and
// not on the platform or the number of cores.
package channel
