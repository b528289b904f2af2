// Package unimod implements the cipher of Sergiy Koshkin and Taylor Styers,
// "From Golden to Unimodular Cryptography", in exact integers of any size.
//
// A [Key] defines the coding matrix Mn = Uⁿ·M0. A 2×2 plaintext P becomes the
// [Block] C = P·Mn, sent with two check numbers: det P and the column ratio
// c21/c11. A [Decoder] uses them to correct up to three wrong entries, and
// reports a tie instead of guessing.
//
// This cipher is linear and can be broken: one known block reveals Mn. It is
// for study. To keep files secret use package seal, which encrypts with age
// and uses the unimodular code for error correction only.
//
// No function changes the integers that it is given, and no result shares
// memory with a Key. Keys and Decoders are safe for concurrent use.
package unimod
