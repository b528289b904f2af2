// Package higher is the unimodular cipher with k×k matrices, for k from 2 to 8.
//
// U is a k×k matrix with det U = ±1, and v a start vector. The columns of M0 are
// Uᵏ⁻¹v, …, Uv, v, the coding matrix is Mn = Uⁿ·M0, and a plaintext P becomes
// C = P·Mn. Its check numbers are det P and the column ratios c21/c11, c31/c11
// and so on. At order 2 that is package unimod, and the two agree. Above it, it
// is this project's own generalisation: see docs/mathematics.md.
//
// This cipher is linear and can be broken at every order: k known rows reveal
// Mn. It is for study. To keep files secret, use package seal.
//
// No function changes the integers that it is given, and no result shares
// memory with a Key. Keys and Decoders are safe for concurrent use.
package higher
