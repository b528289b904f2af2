//go:build !purego

#include "textflag.h"

// These follow the amd64 kernels in tools/asmgen.

#define HALVES(low, high) \
	VUSHR $4, low.B16, high.B16; \
	VAND  V8.B16, low.B16, low.B16

// func split(nibbles, table *byte, rows *int, count int)
TEXT ·split(SB), NOSPLIT, $0-32
	MOVD  nibbles+0(FP), R0
	MOVD  table+8(FP), R1
	MOVD  rows+16(FP), R2
	MOVD  count+24(FP), R3
	VMOVI $15, V8.B16

row:
	MOVD.P 8(R2), R4
	ADD    R1, R4
	PRFM   192(R4), PLDL2KEEP
	VLD1   (R4), [V0.B16, V1.B16, V2.B16, V3.B16]
	HALVES(V0, V4)
	HALVES(V1, V5)
	HALVES(V2, V6)
	HALVES(V3, V7)
	VST1.P [V0.B16, V1.B16, V2.B16, V3.B16], 64(R0)
	VST1.P [V4.B16, V5.B16, V6.B16, V7.B16], 64(R0)
	SUBS   $1, R3
	BNE    row
	RET

#define PRODUCT(low, high, sum) \
	VTBL low.B16, [V8.B16], V10.B16;  \
	VTBL high.B16, [V9.B16], V11.B16; \
	VEOR V10.B16, V11.B16, V11.B16;   \
	VEOR V11.B16, sum.B16, sum.B16

// ACCUMULATE adds the strip in V0 to V7, times the weight at R8, to a row's sums.
#define ACCUMULATE(a, b, c, d) \
	MOVHU   (R8), R6;               \
	ADD     $512, R8;               \
	ADD     R3, R6;                 \
	VLD1    (R6), [V8.B16, V9.B16]; \
	PRODUCT(V0, V4, a);             \
	PRODUCT(V1, V5, b);             \
	PRODUCT(V2, V6, c);             \
	PRODUCT(V3, V7, d)

#define CLEAR(a, b, c, d) \
	VMOVI $0, a.B16; \
	VMOVI $0, b.B16; \
	VMOVI $0, c.B16; \
	VMOVI $0, d.B16

#define STORE(a, b, c, d) \
	MOVD.P 8(R1), R6; \
	ADD    R0, R6;    \
	VST1   [a.B16, b.B16, c.B16, d.B16], (R6)

#define EACH_ROW(do) \
	do(V16, V17, V18, V19); \
	do(V20, V21, V22, V23); \
	do(V24, V25, V26, V27); \
	do(V28, V29, V30, V31)

// func combine(table *byte, rows *int, nibbles, products *byte, weights *uint64, points *byte, count int)
TEXT ·combine(SB), NOSPLIT, $0-56
	MOVD table+0(FP), R0
	MOVD rows+8(FP), R1
	MOVD nibbles+16(FP), R2
	MOVD products+24(FP), R3
	MOVD weights+32(FP), R4
	MOVD points+40(FP), R7
	MOVD count+48(FP), R5
	EACH_ROW(CLEAR)

strip:
	MOVBU.P 1(R7), R8
	ADD    R8<<1, R4, R8
	VLD1.P 64(R2), [V0.B16, V1.B16, V2.B16, V3.B16]
	VLD1.P 64(R2), [V4.B16, V5.B16, V6.B16, V7.B16]
	EACH_ROW(ACCUMULATE)
	SUBS   $1, R5
	BNE    strip
	EACH_ROW(STORE)
	RET
