//go:build !purego

#include "textflag.h"

DATA lanes<>+0(SB)/8, $0x0706050403020100
GLOBL lanes<>(SB), RODATA|NOPTR, $8

// Eight values take as many bytes as one takes bits, so each lane keeps its offset and its shift throughout.
TEXT ·unpackAVX2(SB), NOSPLIT, $0-60
	MOVQ         values_base+0(FP), DI
	MOVQ         values_len+8(FP), CX
	MOVQ         data_base+24(FP), SI
	MOVL         base+48(FP), AX
	MOVL         width+52(FP), DX
	VMOVD        AX, X0
	VPBROADCASTD X0, Y0              // base
	VMOVD        DX, X1
	VPBROADCASTD X1, Y1
	VPMOVZXBD    lanes<>(SB), Y2
	VPMULLD      Y1, Y2, Y2
	VPSRLD       $3, Y2, Y3          // offsets
	VPSLLD       $29, Y2, Y2
	VPSRLD       $29, Y2, Y2         // shifts
	VPCMPEQD     Y4, Y4, Y4
	VPSLLVD      Y1, Y4, Y4          // the bits above a value
	VPXOR        Y5, Y5, Y5          // the greatest so far

loop:
	VPCMPEQD   Y6, Y6, Y6
	VPXOR      Y7, Y7, Y7
	VPGATHERDD Y6, (SI)(Y3*1), Y7
	VPSRLVD    Y2, Y7, Y7
	VPANDN     Y7, Y4, Y7
	VPADDD     Y0, Y7, Y7
	VPMAXUD    Y7, Y5, Y5
	VMOVDQU    Y7, (DI)
	ADDQ       DX, SI
	ADDQ       $32, DI
	SUBQ       $8, CX
	JNZ        loop

	VEXTRACTI128 $1, Y5, X6
	VPMAXUD      X6, X5, X5
	VPSHUFD      $0x4E, X5, X6
	VPMAXUD      X6, X5, X5
	VPSHUFD      $0xB1, X5, X6
	VPMAXUD      X6, X5, X5
	VMOVD        X5, AX
	MOVL         AX, most+56(FP)
	VZEROUPPER
	RET

TEXT ·lookUpAVX2(SB), NOSPLIT, $0-48
	MOVQ values_base+0(FP), DI
	MOVQ values_len+8(FP), CX
	MOVQ table_base+24(FP), SI

loop:
	VMOVDQU    (DI), Y0
	VPCMPEQD   Y1, Y1, Y1
	VPXOR      Y2, Y2, Y2
	VPGATHERDD Y1, (SI)(Y0*4), Y2
	VMOVDQU    Y2, (DI)
	ADDQ       $32, DI
	SUBQ       $8, CX
	JNZ        loop
	VZEROUPPER
	RET
