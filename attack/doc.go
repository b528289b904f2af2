// Package attack recovers keys of the bare unimodular cipher, to show why it
// must not be trusted with secrets. The cipher is linear, so the size of the key
// hardly matters:
//
//   - [ChosenPlaintext] and [SolveBlock] read Mn from the encryption of chosen
//     blocks, and name k and n if the key is golden or k-golden.
//   - [KnownPlaintext] solves for Mn and the permutation from the start of a
//     message, and [Cascade] does the like for any number of layers.
//   - [CiphertextOnly] needs no plaintext. It finds Mn by lattice reduction, and
//     the order of the symbols by text statistics.
//
// [Message] attacks a whole message of package message in either way, and
// [SolveRows] and [HigherMessage] use known plaintext at any order. Each
// [Result] says how certain it is, and holds the steps that led to it.
// None of this applies to package seal, whose secrecy comes from age.
//
// The methods and their measured success are in docs/attacks.md.
package attack
