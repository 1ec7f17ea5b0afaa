//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// This is positionForm.costAt for four candidates at once: the same operations in the same order,
// and no fused multiply-add, so that a recording replays alike with and without AVX.

// The frame holds constants, each in all four lanes.
#define SUM_XX 0(R8)   // cov(p)⁻¹ + J, for the set.
#define SUM_XY 32(R8)
#define SUM_XZ 64(R8)
#define SUM_YY 96(R8)
#define SUM_YZ 128(R8)
#define SUM_ZZ 160(R8)
#define W2_XZ  192(R8) // Entries of the weight; W2 is twice the entry.
#define W2_YZ  224(R8)
#define W_YY   256(R8)
#define W_ZZ   288(R8)

// ENTRY turns the sensor at an offset from SI into the offset of its information from BX.
#define ENTRY(offset, entry) \
	MOVQ   offset(SI), entry; \
	CMPQ   entry, DX;         \
	JAE    refuse;            \
	IMUL3Q $symmetric3__size, entry, entry

// SPREAD turns a pair, held in both halves of a register, into two constants.
#define SPREAD(pair, first, second) \
	VUNPCKLPD pair, pair, Y3; \
	VUNPCKHPD pair, pair, Y4; \
	VMOVAPD   Y3, first;      \
	VMOVAPD   Y4, second

// GATHER transposes two neighboring fields of the entries R10 to R13, and adds the set's sum.
#define GATHER(field, firstSum, secondSum, first, second) \
	VMOVUPD     field(BX)(R10*1), X0;         \
	VMOVUPD     field(BX)(R11*1), X1;         \
	VINSERTF128 $1, field(BX)(R12*1), Y0, Y0; \
	VINSERTF128 $1, field(BX)(R13*1), Y1, Y1; \
	VUNPCKLPD   Y1, Y0, first;                \
	VUNPCKHPD   Y1, Y0, second;               \
	VADDPD      firstSum, first, first;       \
	VADDPD      secondSum, second, second

#define WEIGHT(field, register) VBROADCASTSD positionForm_weight+field(AX), register

DATA one<>(SB)/8, $1.0
GLOBL one<>(SB), RODATA|NOPTR, $8

TEXT ·vectorBatch(SB), NOSPLIT, $352-113
	MOVQ f+0(FP), AX
	MOVQ information_base+32(FP), BX
	MOVQ information_len+40(FP), DX
	LEAQ 31(SP), R8
	ANDQ $~31, R8

	// Sum the set's information in both halves of Y0 to Y2.
	VBROADCASTF128 positionForm_prior+symmetric3_xx(AX), Y0
	VBROADCASTF128 positionForm_prior+symmetric3_xz(AX), Y1
	VBROADCASTF128 positionForm_prior+symmetric3_yz(AX), Y2
	MOVQ           set_base+56(FP), SI
	MOVQ           set_len+64(FP), CX
	TESTQ          CX, CX
	JEQ            summed

sum:
	ENTRY(0, R10)
	VBROADCASTF128 symmetric3_xx(BX)(R10*1), Y3
	VBROADCASTF128 symmetric3_xz(BX)(R10*1), Y4
	VBROADCASTF128 symmetric3_yz(BX)(R10*1), Y5
	VADDPD         Y3, Y0, Y0
	VADDPD         Y4, Y1, Y1
	VADDPD         Y5, Y2, Y2
	ADDQ           $8, SI
	DECQ           CX
	JNE            sum

summed:
	SPREAD(Y0, SUM_XX, SUM_XY)
	SPREAD(Y1, SUM_XZ, SUM_YY)
	SPREAD(Y2, SUM_YZ, SUM_ZZ)

	WEIGHT(symmetric3_xx, Y11)
	WEIGHT(symmetric3_xy, Y15)
	WEIGHT(symmetric3_xz, Y0)
	WEIGHT(symmetric3_yz, Y1)
	WEIGHT(symmetric3_yy, Y2)
	WEIGHT(symmetric3_zz, Y3)
	VADDPD  Y15, Y15, Y15
	VADDPD  Y0, Y0, Y0
	VADDPD  Y1, Y1, Y1
	VMOVAPD Y0, W2_XZ
	VMOVAPD Y1, W2_YZ
	VMOVAPD Y2, W_YY
	VMOVAPD Y3, W_ZZ

	VBROADCASTSD one<>(SB), Y12
	VBROADCASTSD pivot+104(FP), Y13
	VCMPPD       $0, Y12, Y12, Y14  // The lanes in which every pivot so far was large enough.

	MOVQ costs_base+8(FP), DI
	MOVQ candidates_base+80(FP), SI
	MOVQ candidates_len+88(FP), CX  // The candidates that are left.

next:
	CMPQ CX, $4
	JLT  fewer
	ENTRY(0, R10)
	ENTRY(8, R11)
	ENTRY(16, R12)
	ENTRY(24, R13)

evaluate:
	GATHER(symmetric3_xx, SUM_XX, SUM_XY, Y2, Y3) // xx, xy
	GATHER(symmetric3_xz, SUM_XZ, SUM_YY, Y4, Y5) // xz, yy
	GATHER(symmetric3_yz, SUM_YZ, SUM_ZZ, Y6, Y7) // yz, zz

	VMULPD Y5, Y2, Y5 // diagonal
	VMULPD Y3, Y3, Y1
	VSUBPD Y1, Y5, Y1 // minor
	VMULPD Y6, Y2, Y6
	VMULPD Y4, Y3, Y0
	VSUBPD Y0, Y6, Y6 // cross

	VMULPD Y13, Y5, Y5
	VCMPPD $0x1e, Y5, Y1, Y5 // minor > minPivot·diagonal
	VANDPD Y5, Y14, Y14

	VDIVPD Y1, Y12, Y1 // overMinor
	VDIVPD Y2, Y12, Y5 // overX
	VMULPD Y1, Y6, Y10 // r
	VMULPD Y5, Y3, Y8  // p
	VMULPD Y5, Y4, Y9  // q
	VMULPD Y2, Y1, Y1  // xx·overMinor
	VMULPD Y11, Y5, Y2 // w.xx·overX
	VMULPD Y9, Y4, Y4
	VSUBPD Y4, Y7, Y4
	VMULPD Y5, Y6, Y6
	VMULPD Y10, Y6, Y6
	VSUBPD Y6, Y4, Y4  // dz
	VDIVPD Y4, Y12, Y3 // 1/dz
	VMULPD Y10, Y8, Y0
	VSUBPD Y9, Y0, Y9  // s

	VMULPD Y13, Y7, Y7
	VCMPPD $0x1e, Y7, Y4, Y7 // dz > minPivot·zz
	VANDPD Y7, Y14, Y14

	VMULPD Y11, Y8, Y0
	VSUBPD Y15, Y0, Y0
	VMULPD Y8, Y0, Y0
	VADDPD W_YY, Y0, Y8 // second

	VMULPD  W_YY, Y10, Y6
	VSUBPD  W2_YZ, Y6, Y6
	VMULPD  Y10, Y6, Y6
	VADDPD  W_ZZ, Y6, Y6
	VMOVAPD W2_XZ, Y7
	VMULPD  Y10, Y15, Y5
	VSUBPD  Y5, Y7, Y7
	VMULPD  Y11, Y9, Y0
	VADDPD  Y7, Y0, Y0
	VMULPD  Y9, Y0, Y0
	VADDPD  Y0, Y6, Y6    // third

	VBROADCASTSD positionForm_residual(AX), Y0
	VADDPD       Y2, Y0, Y0
	VMULPD       Y1, Y8, Y8
	VADDPD       Y8, Y0, Y0
	VMULPD       Y3, Y6, Y6
	VADDPD       Y6, Y0, Y0

	SUBQ    $4, CX
	JLT     storeFewer
	VMOVUPD Y0, (DI)
	ADDQ    $32, SI
	ADDQ    $32, DI
	JMP     next

	// The last one to three candidates: spare lanes repeat the first of them, and are not stored.
fewer:
	TESTQ CX, CX
	JEQ   done
	ENTRY(0, R10)
	MOVQ  R10, R11
	MOVQ  R10, R12
	MOVQ  R10, R13
	CMPQ  CX, $1
	JEQ   evaluate
	ENTRY(8, R11)
	CMPQ  CX, $2
	JEQ   evaluate
	ENTRY(16, R12)
	JMP   evaluate

storeFewer:
	VMOVLPD      X0, (DI)
	CMPQ         CX, $(1-4)
	JEQ          done
	VMOVHPD      X0, 8(DI)
	CMPQ         CX, $(2-4)
	JEQ          done
	VEXTRACTF128 $1, Y0, X0
	VMOVLPD      X0, 16(DI)

done:
	VMOVMSKPD Y14, AX
	VZEROUPPER
	CMPL      AX, $0xf
	SETEQ     ret+112(FP)
	RET

refuse:
	VZEROUPPER
	MOVB $0, ret+112(FP)
	RET
