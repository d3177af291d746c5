//go:build !purego

#include "textflag.h"

// vector.go says what each function does. A block of a row is held in Y0 to Y3.

#define LOAD(p) VMOVUPS (p), Y0; VMOVUPS 32(p), Y1; VMOVUPS 64(p), Y2; VMOVUPS 96(p), Y3
#define STORE(p) VMOVUPS Y0, (p); VMOVUPS Y1, 32(p); VMOVUPS Y2, 64(p); VMOVUPS Y3, 96(p)
#define ADD_PRODUCT(offset, sum) VMULPS offset(AX), Y4, Y5; VADDPS Y5, sum, sum
#define ADD_TO_ROW(offset, part) VADDPS offset(SI)(AX*4), part, Y4; VMOVUPS Y4, offset(SI)(AX*4)

// func mixAVX2(out, matrix, factors []float32, count, stride int)
TEXT ·mixAVX2(SB), NOSPLIT, $0-88
	MOVQ out_base+0(FP), DI
	MOVQ out_len+8(FP), R8
	MOVQ R8, R9
	MOVQ matrix_base+24(FP), SI
	MOVQ stride+80(FP), R10

block:
	LOAD(DI)
	MOVQ  SI, AX
	MOVQ  factors_base+48(FP), BX
	MOVQ  count+72(FP), CX
	TESTQ CX, CX
	JLE   done

row:
	VBROADCASTSS (BX), Y4
	ADD_PRODUCT(0, Y0)
	ADD_PRODUCT(32, Y1)
	ADD_PRODUCT(64, Y2)
	ADD_PRODUCT(96, Y3)
	LEAQ (AX)(R9*4), AX
	LEAQ (BX)(R10*4), BX
	DECQ CX
	JNZ  row
	STORE(DI)
	ADDQ $128, DI
	ADDQ $128, SI
	SUBQ $32, R8
	JG   block

done:
	VZEROUPPER
	RET

// func gatherAVX2(out, matrix []float32, offsets []uint32)
TEXT ·gatherAVX2(SB), NOSPLIT, $0-72
	MOVQ out_base+0(FP), DI
	MOVQ out_len+8(FP), R8
	MOVQ matrix_base+24(FP), SI
	MOVQ offsets_base+48(FP), BX
	MOVQ offsets_len+56(FP), DX

block:
	VXORPS Y0, Y0, Y0
	VXORPS Y1, Y1, Y1
	VXORPS Y2, Y2, Y2
	VXORPS Y3, Y3, Y3
	XORQ   CX, CX
	JMP    test

row:
	MOVL   (BX)(CX*4), AX
	VADDPS (SI)(AX*4), Y0, Y0
	VADDPS 32(SI)(AX*4), Y1, Y1
	VADDPS 64(SI)(AX*4), Y2, Y2
	VADDPS 96(SI)(AX*4), Y3, Y3
	INCQ   CX

test:
	CMPQ CX, DX
	JL   row
	STORE(DI)
	ADDQ $128, DI
	ADDQ $128, SI
	SUBQ $32, R8
	JG   block
	VZEROUPPER
	RET

// func scatterAVX2(row, matrix []float32, offsets []uint32)
TEXT ·scatterAVX2(SB), NOSPLIT, $0-72
	MOVQ row_base+0(FP), DI
	MOVQ row_len+8(FP), R8
	MOVQ matrix_base+24(FP), SI
	MOVQ offsets_base+48(FP), BX
	MOVQ offsets_len+56(FP), DX

block:
	LOAD(DI)
	XORQ CX, CX
	JMP  test

row:
	MOVL (BX)(CX*4), AX
	ADD_TO_ROW(0, Y0)
	ADD_TO_ROW(32, Y1)
	ADD_TO_ROW(64, Y2)
	ADD_TO_ROW(96, Y3)
	INCQ CX

test:
	CMPQ CX, DX
	JL   row
	ADDQ $128, DI
	ADDQ $128, SI
	SUBQ $32, R8
	JG   block
	VZEROUPPER
	RET

// FOLD reduces the lanes of Y0 to its first.
#define FOLD(op) VEXTRACTF128 $1, Y0, X1; op X1, X0, X0; VMOVHLPS X0, X0, X1; op X1, X0, X0; VMOVSHDUP X0, X1; op X1, X0, X0

// func multiplyAVX2(out, a, b []float32, factor float32) float32
TEXT ·multiplyAVX2(SB), NOSPLIT, $0-84
	MOVQ         out_base+0(FP), DI
	MOVQ         out_len+8(FP), DX
	MOVQ         a_base+24(FP), SI
	MOVQ         b_base+48(FP), BX
	VBROADCASTSS factor+72(FP), Y2
	VXORPS       Y0, Y0, Y0
	XORQ         CX, CX

next:
	VMOVUPS (SI)(CX*4), Y1
	VMULPS  (BX)(CX*4), Y1, Y1
	VMULPS  Y2, Y1, Y1
	VMOVUPS Y1, (DI)(CX*4)
	VADDPS  Y1, Y0, Y0
	ADDQ    $8, CX
	CMPQ    CX, DX
	JL      next
	FOLD(VADDPS)
	VMOVSS  X0, ret+80(FP)
	VZEROUPPER
	RET

#define CONSTANT(index, register) VBROADCASTSS ·expConstants+(4*index)(SB), register
#define HORNER(coefficient) VMULPS Y1, Y3, Y3; VADDPS coefficient, Y3, Y3

// func exponentiateAVX2(row []float32) float32
TEXT ·exponentiateAVX2(SB), NOSPLIT, $0-28
	MOVQ    row_base+0(FP), DI
	MOVQ    row_len+8(FP), DX
	VMOVUPS (DI), Y0
	MOVQ    $8, CX

largest:
	VMAXPS       (DI)(CX*4), Y0, Y0
	ADDQ         $8, CX
	CMPQ         CX, DX
	JL           largest
	FOLD(VMAXPS)
	VMOVSS       X0, ret+24(FP)
	VBROADCASTSS X0, Y0
	CONSTANT(0, Y4)
	CONSTANT(1, Y5)
	CONSTANT(2, Y6)
	CONSTANT(3, Y7)
	CONSTANT(4, Y8)
	CONSTANT(5, Y9)
	CONSTANT(6, Y10)
	CONSTANT(7, Y11)
	CONSTANT(8, Y12)
	CONSTANT(9, Y13)

next:
	VMOVUPS (DI), Y1
	VSUBPS  Y0, Y1, Y1
	VMAXPS  Y4, Y1, Y1
	VMULPS  Y5, Y1, Y1
	VADDPS  Y6, Y1, Y2
	VSUBPS  Y6, Y2, Y3
	VSUBPS  Y3, Y1, Y1
	VMOVAPS Y7, Y3
	HORNER(Y8)
	HORNER(Y9)
	HORNER(Y10)
	HORNER(Y11)
	HORNER(Y12)
	HORNER(Y13)
	VPSLLD  $23, Y2, Y2
	VPADDD  Y2, Y3, Y3
	VMOVUPS Y3, (DI)
	ADDQ    $32, DI
	SUBQ    $8, DX
	JG      next
	VZEROUPPER
	RET
