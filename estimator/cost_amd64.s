//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// This is positionForm.costOfSum for four candidates at once: the same operations in the same order,
// and no fused multiply-add, so that a recording replays alike with and without AVX.

// ENTRY turns the candidate at an offset from SI into the address of its information.
#define ENTRY(offset, entry) \
	MOVQ   offset(SI), entry;               \
	CMPQ   entry, DX;                       \
	JAE    refuse;                          \
	IMUL3Q $symmetric3__size, entry, entry; \
	ADDQ   BX, entry

// SUM_PAIR transposes two neighboring fields of the entries R10 to R13, and adds those of the base.
#define SUM_PAIR(field, first, second) \
	VMOVUPD      field(R10), X0;         \
	VMOVUPD      field(R11), X1;         \
	VINSERTF128  $1, field(R12), Y0, Y0; \
	VINSERTF128  $1, field(R13), Y1, Y1; \
	VUNPCKLPD    Y1, Y0, first;          \
	VUNPCKHPD    Y1, Y0, second;         \
	VBROADCASTSD field(R8), Y0;          \
	VBROADCASTSD field+8(R8), Y1;        \
	VADDPD       Y0, first, first;       \
	VADDPD       Y1, second, second

#define WEIGHT(field, register) VBROADCASTSD positionForm_weight+field(AX), register

DATA one<>(SB)/8, $1.0
GLOBL one<>(SB), RODATA|NOPTR, $8

TEXT ·vectorBatch(SB), NOSPLIT, $0-97
	MOVQ form+0(FP), AX
	MOVQ costs_base+8(FP), DI
	MOVQ base+32(FP), R8
	MOVQ information_base+40(FP), BX
	MOVQ information_len+48(FP), DX
	MOVQ candidates_base+64(FP), SI
	MOVQ candidates_len+72(FP), CX // Candidates left.

	VBROADCASTSD one<>(SB), Y12
	VBROADCASTSD pivot+88(FP), Y13
	VCMPPD       $0, Y12, Y12, Y14 // The lanes in which every pivot so far was large enough.
	WEIGHT(symmetric3_xx, Y11)

loop:
	ENTRY(0, R10)
	ENTRY(8, R11)
	ENTRY(16, R12)
	ENTRY(24, R13)
	SUM_PAIR(symmetric3_xx, Y2, Y3) // xx, xy
	SUM_PAIR(symmetric3_xz, Y4, Y5) // xz, yy
	SUM_PAIR(symmetric3_yz, Y6, Y7) // yz, zz

	VDIVPD Y2, Y12, Y2 // overX
	VMULPD Y2, Y3, Y8  // p
	VMULPD Y2, Y4, Y9  // q
	VMULPD Y8, Y3, Y3
	VSUBPD Y3, Y5, Y3  // dy
	VMULPD Y8, Y4, Y0
	VSUBPD Y0, Y6, Y6  // e
	VDIVPD Y3, Y12, Y1 // overY
	VMULPD Y1, Y6, Y10 // r
	VMULPD Y9, Y4, Y4
	VSUBPD Y4, Y7, Y4
	VMULPD Y10, Y6, Y6
	VSUBPD Y6, Y4, Y4  // dz
	VMULPD Y10, Y8, Y0
	VSUBPD Y9, Y0, Y9  // s

	VMULPD Y13, Y5, Y5
	VCMPPD $0x1e, Y5, Y3, Y5 // dy > pivot·yy
	VMULPD Y13, Y7, Y7
	VCMPPD $0x1e, Y7, Y4, Y7 // dz > pivot·zz
	VANDPD Y5, Y14, Y14
	VANDPD Y7, Y14, Y14

	WEIGHT(symmetric3_xy, Y5)
	WEIGHT(symmetric3_yy, Y6)
	VMULPD Y11, Y8, Y0
	VSUBPD Y5, Y0, Y0
	VMULPD Y8, Y0, Y0
	VADDPD Y6, Y0, Y8 // second

	WEIGHT(symmetric3_yz, Y7)
	WEIGHT(symmetric3_zz, Y3)
	VMULPD Y10, Y6, Y6
	VSUBPD Y7, Y6, Y6
	VMULPD Y10, Y6, Y6
	VADDPD Y3, Y6, Y6
	WEIGHT(symmetric3_xz, Y7)
	VMULPD Y10, Y5, Y5
	VSUBPD Y5, Y7, Y7
	VMULPD Y11, Y9, Y0
	VADDPD Y7, Y0, Y0
	VMULPD Y9, Y0, Y0
	VADDPD Y0, Y6, Y6 // third

	VBROADCASTSD positionForm_residual(AX), Y0
	VMULPD       Y11, Y2, Y2
	VADDPD       Y2, Y0, Y0
	VMULPD       Y1, Y8, Y8
	VADDPD       Y8, Y0, Y0
	VDIVPD       Y4, Y6, Y6
	VADDPD       Y6, Y0, Y0
	VMOVUPD      Y0, (DI)

	// Advance by four, or by fewer at the end, so that the last round overlaps the one before it.
	SUBQ    $4, CX
	JLE     done
	MOVQ    $4, R9
	CMPQ    CX, R9
	CMOVQLT CX, R9
	LEAQ    (SI)(R9*8), SI
	LEAQ    (DI)(R9*8), DI
	JMP     loop

done:
	VMOVMSKPD Y14, AX
	VZEROUPPER
	CMPL      AX, $0xf
	SETEQ     ret+96(FP)
	RET

refuse:
	VZEROUPPER
	MOVB $0, ret+96(FP)
	RET
