//go:build !purego

#include "go_asm.h"
#include "textflag.h"

#define VECTOR(offset, half) \
	DATA vectors<>+offset(SB)/8, $half; \
	DATA vectors<>+offset+8(SB)/8, $half

VECTOR(0x00, 0x2121212121212121) // above any blank
VECTOR(0x10, 0x3030303030303030) // '0'
VECTOR(0x20, 0x7676767676767676) // lifts anything above 9 to the sign bit
VECTOR(0x30, 0x010A010A010A010A) // joins digits in twos,
VECTOR(0x40, 0x0001006400010064) // fours
VECTOR(0x50, 0x0001271000012710) // and eights
GLOBL vectors<>(SB), RODATA|NOPTR, $0x60

DATA masks<>+0x00(SB)/8, $0x8080808080808080
DATA masks<>+0x08(SB)/8, $0x00FF00FF00FF00FF
DATA masks<>+0x10(SB)/8, $0x0000FFFF0000FFFF
DATA masks<>+0x18(SB)/8, $(10000<<32+1)
GLOBL masks<>(SB), RODATA|NOPTR, $0x20

// func scanNumbersSSSE3(w *window, place int, into *numbers) int
//
// SI is the field and DI the result. For each field, AX is its letter, BX its sign,
// R8 its digits' start, R9 their length and R10 its exponent.
TEXT ·scanNumbersSSSE3(SB), NOSPLIT, $0-32
	MOVQ  w+0(FP), SI
	ADDQ  place+8(FP), SI
	MOVQ  into+16(FP), DI
	MOVQ  numbers_present(DI), R13
	MOVOU vectors<>+0x00(SB), X8
	MOVOU vectors<>+0x10(SB), X9
	MOVOU vectors<>+0x20(SB), X10
	MOVOU vectors<>+0x30(SB), X12
	MOVOU vectors<>+0x40(SB), X13
	MOVOU vectors<>+0x50(SB), X14
	JMP   field

	// What ends the line is no blank and no letter, so it ends the scan too.
next:
	CMPB (SI), $'\t'
	JNE  notTab

blank:
	INCQ SI

field:
	MOVWLZX (SI), AX
	SUBL    $('='<<8+64), AX
	CMPL    AX, $64
	JAE     next
	BTQ     AX, R13
	JCS     done

	// Most fields are whole numbers of a few digits, which fit in a general register (Lemire, 2021).
	MOVQ    2(SI), DX
	XORQ    vectors<>+0x10(SB), DX
	MOVQ    DX, CX
	ADDQ    vectors<>+0x20(SB), CX
	ORQ     DX, CX
	ANDQ    masks<>+0x00(SB), CX
	JEQ     decimal
	TZCNTQ  CX, CX
	MOVL    CX, R9
	SHRL    $3, R9
	JEQ     decimal
	CMPB    2(SI)(R9*1), $' '
	JA      decimal
	LEAQ    2(SI)(R9*1), SI
	NOTL    CX
	SHLQ    CX, DX
	IMUL3Q  $(2561<<8), DX, DX
	SHRQ    $8, DX
	ANDQ    masks<>+0x08(SB), DX
	IMUL3Q  $6553601, DX, DX
	SHRQ    $16, DX
	ANDQ    masks<>+0x10(SB), DX
	IMULQ   masks<>+0x18(SB), DX
	SHRQ    $32, DX
	XORPS   X0, X0
	CVTSL2SD DX, X0
	MOVSD   X0, numbers_values(DI)(AX*8)
	BTSQ    AX, R13
	JMP     next

decimal:
	XORL BX, BX
	LEAQ 2(SI), R8
	CMPB (R8), $'-'
	JNE  unsigned
	INCL BX
	INCQ R8

unsigned:
	// The field ends at the first byte that is not above a blank. R11 is where.
	MOVOU    (R8), X0
	MOVO     X8, X1
	PCMPGTB  X0, X1
	PMOVMSKB X1, R9
	TESTL    R9, R9
	JEQ      done
	TZCNTL   R9, R9
	LEAQ     (R8)(R9*1), R11

	// If the last four bytes are e-0 and a digit, take them off.
	MOVL    -4(R11), R10
	SUBL    $0x30302D65, R10
	ROLL    $8, R10
	LEAL    -4(R9), CX
	XORL    DX, DX
	CMPL    R10, $10
	CMOVLCC R9, CX
	CMOVLCC DX, R10
	MOVL    CX, R9

	// All but the digits must be one point, which is not the first byte. CX is its place, or the length.
	PSUBB    X9, X0
	MOVO     X0, X1
	PADDUSB  X10, X1
	PMOVMSKB X1, DX
	BTSL     R9, DX
	TZCNTL   DX, CX
	TESTL    CX, CX
	JEQ      done
	CMPL     CX, R9
	JEQ      digits
	CMPB     (R8)(CX*1), $'.'
	JNE      done
	BTRL     CX, DX
	TZCNTL   DX, DX
	CMPL     DX, R9
	JNE      done
	LEAL     -1(R10)(R9*1), R10
	SUBL     CX, R10

digits:
	// R10 is now the power of ten to divide by. The digits and that power are exact, so the division rounds right.
	MOVL      R9, DX
	SHLL      $4, DX
	ADDL      CX, DX
	SHLL      $4, DX
	LEAQ      ·digitShuffles(SB), R15
	MOVOU     (R15)(DX*1), X1
	PSHUFB    X1, X0
	PMADDUBSW X12, X0
	PMADDWL   X13, X0
	PACKSSLW  X0, X0
	PMADDWL   X14, X0
	MOVQ      X0, DX
	MOVL      DX, R15
	SHRQ      $32, DX
	IMUL3Q    $100000000, R15, R15
	ADDQ      R15, DX
	XORPS     X0, X0
	CVTSQ2SD  DX, X0
	LEAQ      ·powersOfTen(SB), R15
	DIVSD     (R15)(R10*8), X0
	MOVQ      X0, DX
	SHLQ      $63, BX
	ORQ       BX, DX
	MOVQ      DX, numbers_values(DI)(AX*8)
	BTSQ      AX, R13

	// It is whole if its digits are all that follows the equals sign.
	LEAQ 2(SI)(CX*1), DX
	MOVQ R11, SI
	CMPQ DX, R11
	JEQ  next
	MOVQ numbers_notWhole(DI), DX
	BTSQ AX, DX
	MOVQ DX, numbers_notWhole(DI)
	JMP  next

notTab:
	CMPB (SI), $' '
	JEQ  blank

done:
	MOVQ R13, numbers_present(DI)
	SUBQ w+0(FP), SI
	MOVQ SI, ret+24(FP)
	RET
