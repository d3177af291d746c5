//go:build !purego

#include "textflag.h"

// vector.go has what each of these does.

#define LOAD(low, high) VMOVUPS (R12), low; VMOVUPS 32(R12), high; ADDQ R10, R12
#define STORE(low, high) VMOVUPS low, (DI); VMOVUPS high, 32(DI); ADDQ R10, DI
#define ADD(from, factor, low, high) VBROADCASTSS from, factor; VFMADD231PS Y8, factor, low; VFMADD231PS Y9, factor, high

TEXT ·multiplyBlockAVX2(SB), NOSPLIT, $0-104
	MOVQ out_base+0(FP), DI
	MOVQ a_base+24(FP), SI
	MOVQ b_base+48(FP), BX
	MOVQ down+72(FP), R8
	MOVQ across+80(FP), R9
	MOVQ inner+88(FP), CX
	MOVQ columns+96(FP), R10
	SHLQ $2, R8
	SHLQ $2, R9
	SHLQ $2, R10
	LEAQ (R8)(R8*2), R11
	MOVQ DI, R12
	LOAD(Y0, Y1)
	LOAD(Y2, Y3)
	LOAD(Y4, Y5)
	LOAD(Y6, Y7)

loop:
	VMOVUPS (BX), Y8
	VMOVUPS 32(BX), Y9
	ADD((SI), Y10, Y0, Y1)
	ADD((SI)(R8*1), Y11, Y2, Y3)
	ADD((SI)(R8*2), Y12, Y4, Y5)
	ADD((SI)(R11*1), Y13, Y6, Y7)
	ADDQ R9, SI
	ADDQ R10, BX
	DECQ CX
	JNZ  loop
	STORE(Y0, Y1)
	STORE(Y2, Y3)
	STORE(Y4, Y5)
	STORE(Y6, Y7)
	VZEROUPPER
	RET

TEXT ·addScaledAVX2(SB), NOSPLIT, $0-60
	MOVQ         out_base+0(FP), DI
	MOVQ         out_len+8(FP), CX
	MOVQ         x_base+24(FP), SI
	VBROADCASTSS scale+48(FP), Y0
	VXORPS       Y3, Y3, Y3

loop:
	SUBQ        $8, CX
	JLT         done
	VMOVUPS     (SI)(CX*4), Y1
	VMOVUPS     (DI)(CX*4), Y2
	VFMADD231PS Y0, Y1, Y2
	VFMADD231PS Y1, Y1, Y3
	VMOVUPS     Y2, (DI)(CX*4)
	JMP         loop

done:
	VEXTRACTF128 $1, Y3, X1
	VADDPS       X1, X3, X3
	VHADDPS      X3, X3, X3
	VHADDPS      X3, X3, X3
	VMOVSS       X3, ret+56(FP)
	VZEROUPPER
	RET

TEXT ·addBytesAVX2(SB), NOSPLIT, $0-52
	MOVQ         out_base+0(FP), DI
	MOVQ         out_len+8(FP), CX
	MOVQ         x_base+24(FP), SI
	VBROADCASTSS scale+48(FP), Y0

loop:
	SUBQ        $8, CX
	JLT         done
	VPMOVSXBD   (SI)(CX*1), Y1
	VCVTDQ2PS   Y1, Y1
	VFMADD213PS (DI)(CX*4), Y0, Y1
	VMOVUPS     Y1, (DI)(CX*4)
	JMP         loop

done:
	VZEROUPPER
	RET

TEXT ·addRectifiedAVX2(SB), NOSPLIT, $0-72
	MOVQ   out_base+0(FP), DI
	MOVQ   out_len+8(FP), CX
	MOVQ   x_base+24(FP), SI
	MOVQ   added_base+48(FP), BX
	VXORPS Y0, Y0, Y0

loop:
	SUBQ    $8, CX
	JLT     done
	VMAXPS  (BX)(CX*4), Y0, Y1
	VADDPS  (SI)(CX*4), Y1, Y1
	VMOVUPS Y1, (DI)(CX*4)
	JMP     loop

done:
	VZEROUPPER
	RET

TEXT ·gateAVX2(SB), NOSPLIT, $0-72
	MOVQ   out_base+0(FP), DI
	MOVQ   out_len+8(FP), CX
	MOVQ   x_base+24(FP), SI
	MOVQ   conditions_base+48(FP), BX
	VXORPS Y0, Y0, Y0

loop:
	SUBQ    $8, CX
	JLT     done
	VCMPPS  $1, (BX)(CX*4), Y0, Y1 // 0 < condition
	VANDPS  (SI)(CX*4), Y1, Y1
	VMOVUPS Y1, (DI)(CX*4)
	JMP     loop

done:
	VZEROUPPER
	RET
