//go:build !purego

#include "textflag.h"

// These follow the amd64 kernels in tools/asmgen, with one block to a register.

// Go's assembler lacks these instructions. They take register numbers, and work
// on four 32-bit entries.
#define MUL4(m, n, d) WORD $(0x4ea09c00 | (m)<<16 | (n)<<5 | (d))
#define MLA4(m, n, d) WORD $(0x4ea09400 | (m)<<16 | (n)<<5 | (d))
#define UMAXP4(m, n, d) WORD $(0x6ea0a400 | (m)<<16 | (n)<<5 | (d))

// DET leaves det P in the last entry of V3, given P in V0 and P with the entries
// of each row swapped in V1.
#define DET \
	VEXT $8, V1.B16, V1.B16, V3.B16; \
	MUL4(0, 3, 3);                   \
	VSHL $32, V3.D2, V4.D2;          \
	VSUB V4.S4, V3.S4, V3.S4

// func encodeNEON(constants *uint32, stored, plain *byte, blocks int)
TEXT ·encodeNEON(SB), NOSPLIT, $0-32
	MOVD constants+0(FP), R0
	MOVD stored+8(FP), R1
	MOVD plain+16(FP), R2
	MOVD blocks+24(FP), R3
	VLD1 (R0), [V16.B16, V17.B16, V18.B16]

block:
	FMOVQ.P 12(R2), F0
	VTBL    V16.B16, [V0.B16], V0.B16
	VREV64  V0.S4, V1.S4
	MUL4(17, 0, 2)
	MLA4(18, 1, 2)
	DET
	FMOVQ   F3, 2(R1)  // C covers all but the check number
	FMOVQ.P F2, 18(R1)
	SUBS    $1, R3
	BNE     block
	RET

// DECODE decodes one block, and leaves wrong all zeros only if it is a codeword.
#define DECODE(wrong) \
	FMOVQ   2(R2), F5;                  \
	FMOVQ.P 18(R2), F2;                 \
	VREV64  V2.S4, V1.S4;               \
	MUL4(20, 2, 0);                     \
	MLA4(21, 1, 0);                     \
	VREV64  V0.S4, V1.S4;               \
	DET;                                \
	VEOR    V5.B16, V3.B16, V3.B16;     \
	VAND    V23.B16, V3.B16, V3.B16;    \
	VAND    V22.B16, V0.B16, V4.B16;    \
	VORR    V3.B16, V4.B16, wrong.B16;  \
	VTBL    V19.B16, [V0.B16], V0.B16;  \
	FMOVQ.P F0, 12(R1)

// FOUR decodes four blocks, and leaves one entry of wrong for each.
#define FOUR(wrong) \
	DECODE(V24);        \
	DECODE(V25);        \
	DECODE(V26);        \
	DECODE(V27);        \
	UMAXP4(25, 24, 24); \
	UMAXP4(27, 26, 26); \
	UMAXP4(26, 24, wrong)

// func decodeNEON(constants *uint32, plain, stored *byte, faults *uint16, blocks int)
TEXT ·decodeNEON(SB), NOSPLIT, $0-40
	MOVD   constants+0(FP), R0
	MOVD   plain+8(FP), R1
	MOVD   stored+16(FP), R2
	MOVD   faults+24(FP), R3
	MOVD   blocks+32(FP), R4
	VLD1.P 64(R0), [V16.B16, V17.B16, V18.B16, V19.B16]
	VLD1   (R0), [V20.B16, V21.B16, V22.B16, V23.B16]
	VMOVQ  $0x0008000400020001, $0x0080004000200010, V30 // a bit for each block

eight:
	FOUR(28)
	FOUR(29)
	VUZP2  V29.H8, V28.H8, V28.H8 // only the high halves can be set
	VCMTST V28.H8, V28.H8, V28.H8
	VAND   V30.B16, V28.B16, V28.B16
	VADDV  V28.H8, V28
	VST1.P V28.B[0], 1(R3)
	SUBS   $8, R4
	BNE    eight
	RET
