//go:build !purego

#include "go_asm.h"
#include "textflag.h"

#define SPREAD(pattern, vector, half) \
	MOVQ         $pattern, AX; \
	VMOVQ        AX, half; \
	VPBROADCASTQ half, vector

// MASK sets a bit of a register for each byte of two vectors that is set.
#define MASK(low, high, into) \
	VPMOVMSKB low, into; \
	VPMOVMSKB high, CX; \
	SHLQ      $32, CX; \
	ORQ       CX, into

// DIGITS takes a field's start and end in the block, and leaves its digits at the high end of the first register.
#define DIGITS(start, end) \
	SUBL   start, end; \
	SUBL   $3, end; \
	CMPL   end, $8; \
	JAE    field; \
	MOVQ   2(SI)(start*1), start; \
	XORQ   zeros<>(SB), start; \
	XORL   $7, end; \
	SHLL   $3, end; \
	SHLXQ  end, start, start

// JOIN turns 16 digits into two numbers of eight.
#define JOIN(digits) \
	VPMADDUBSW X12, digits, digits; \
	VPMADDWD   X13, digits, digits; \
	VPACKSSDW  digits, digits, digits; \
	VPMADDWD   X14, digits, digits

// DIVIDE finishes four numbers of a row. The digits and the power of ten are exact, so one division rounds right.
#define DIVIDE(offset) \
	VMOVDQU  row_decimals+offset(SI), Y0; \
	VPMULUDQ Y5, Y0, Y1; \
	VPSRLQ   $32, Y0, Y0; \
	VPADDQ   Y1, Y0, Y0; \
	VPOR     Y6, Y0, Y0; \
	VSUBPD   Y6, Y0, Y0; \
	VDIVPD   row_divisors+offset(SI), Y0, Y0; \
	VMOVDQU  Y0, row_decimals+offset(SI)

DATA zeros<>(SB)/8, $0x3030303030303030
GLOBL zeros<>(SB), RODATA|NOPTR, $8

// func scanRowsAVX2(text []byte, rows []row, t *tables) int
//
// SI is a block of 64 bytes of a line, and R14 the next. R12 and R13 have a bit for the start and the end of each
// field that is left in it. DI is the row, BX its fields and R15 the tables. For each field, AX is its number, and its
// value runs from R8 to R11 and has the length R9.
TEXT ·scanRowsAVX2(SB), NOSPLIT, $8-64
	MOVQ text_base+0(FP), SI
	MOVQ text_len+8(FP), AX
	LEAQ -96(SI)(AX*1), AX
	MOVQ AX, limit-8(SP)
	MOVQ rows_base+24(FP), DI
	MOVQ t+48(FP), R15
	MOVQ $0, ret+56(FP)
	CMPQ text_len+8(FP), $96
	JLT  done
	SPREAD(0x0A0A0A0A0A0A0A0A, Y5, X5)
	SPREAD(0x0909090909090909, Y6, X6)
	SPREAD(0x2020202020202020, Y7, X7)
	SPREAD(0x5C5C5C5C5C5C5C5C, Y8, X8)   // backslash
	SPREAD(0x3030303030303030, X9, X9)   // '0'
	SPREAD(0x7676767676767676, X10, X10) // lifts anything above 9 to the sign bit
	SPREAD(0x2E2E2E2E2E2E2E2E, X11, X11) // point
	SPREAD(0x010A010A010A010A, X12, X12) // joins digits in twos,
	SPREAD(0x0001006400010064, X13, X13) // fours
	SPREAD(0x0001271000012710, X14, X14) // and eights

line:
	MOVQ    ret+56(FP), AX
	CMPQ    AX, rows_len+32(FP)
	JEQ     done
	MOVBLZX (SI), AX
	SUBL    $'I', AX
	CMPL    AX, $('J'-'I')
	JA      done
	MOVL    $(1<<const_noField), BX

block:
	CMPQ     SI, limit-8(SP)
	JA       done
	VMOVDQU  (SI), Y0
	VMOVDQU  32(SI), Y1
	VPCMPEQB Y0, Y6, Y2
	VPCMPEQB Y1, Y6, Y3
	VPCMPEQB Y0, Y7, Y4
	VPOR     Y4, Y2, Y2
	VPCMPEQB Y1, Y7, Y4
	VPOR     Y4, Y3, Y3
	MASK(Y2, Y3, DX)
	VPCMPEQB Y0, Y5, Y0
	VPCMPEQB Y1, Y5, Y1
	MASK(Y0, Y1, AX)
	TZCNTQ   AX, CX
	JCS      long
	LEAQ     1(SI)(CX*1), R14
	CMPB     -1(SI)(CX*1), $'\r'
	JNE      edges
	DECL     CX

edges:
	// The fields are what is not blank before CX.
	NOTQ  DX
	BZHIQ CX, DX, DX
	LEAQ  (DX)(DX*1), AX
	ANDNQ DX, AX, R12
	ANDNQ AX, DX, R13
	JEQ   blockEnd

	// Nearly all lines open with J=, S= and E=. Those are taken at one go, or else left to the loop below.
	CMPW   (SI), $('='<<8+'J')
	JNE    field
	CMPL   BX, $(1<<const_noField)
	JNE    field
	BLSRQ  R12, AX
	BLSRQ  R13, DX
	TZCNTQ AX, R8
	TZCNTQ DX, R10
	BLSRQ  AX, AX
	BLSRQ  DX, DX
	JEQ    field
	TZCNTQ AX, R9
	TZCNTQ DX, R11
	CMPW   (SI)(R8*1), $('='<<8+'S')
	JNE    field
	CMPW   (SI)(R9*1), $('='<<8+'E')
	JNE    field
	DIGITS(R8, R10)
	DIGITS(R9, R11)
	VMOVQ     R8, X0
	VPINSRQ   $1, R9, X0, X0
	VPADDUSB  X10, X0, X1
	VPMOVMSKB X1, CX
	TESTL     CX, CX
	JNE       field
	JOIN(X0)
	VMOVQ X0, row_wholes+4*const_fieldS(DI)
	MOVL  $(1<<const_noField|1<<const_fieldJ|1<<const_fieldS|1<<const_fieldE), BX
	BLSRQ AX, R12
	BLSRQ DX, R13
	JEQ   blockEnd

field:
	TZCNTQ  R12, R8
	TZCNTQ  R13, R11
	BLSRQ   R12, R12
	MOVWLZX (SI)(R8*1), AX
	LEAQ    2(SI)(R8*1), R8
	ADDQ    SI, R11
	MOVQ    R11, R9
	SUBQ    R8, R9
	SUBL    $('='<<8), AX
	CMPL    AX, $256
	JAE     done
	MOVBLZX tables_fields(R15)(AX*1), AX
	BTSL    AX, BX
	JCS     done
	CMPL    AX, $const_fieldI
	JB      decimal
	CMPL    AX, $const_fieldW
	JEQ     word
	JA      next

	// A whole number has up to eight digits.
	LEAL      -1(R9), CX
	CMPL      CX, $8
	JAE       done
	MOVQ      (R8), DX
	XORQ      zeros<>(SB), DX
	IMUL3L    $-8, R9, CX
	SHLXQ     CX, DX, DX
	VMOVQ     DX, X0
	VPADDUSB  X10, X0, X1
	VPMOVMSKB X1, CX
	TESTL     CX, CX
	JNE       done
	JOIN(X0)
	VMOVD     X0, row_wholes(DI)(AX*4)

next:
	BLSRQ R13, R13
	JNE   field

blockEnd:
	MOVQ R14, SI
	CMPB -1(SI), $'\n'
	JNE  block
	MOVL BX, row_present(DI)
	SUBQ text_base+0(FP), R14
	MOVL R14, row_end(DI)
	ADDQ $row__size, DI
	INCQ ret+56(FP)
	JMP  line

long:
	// The line goes on, so this block ends at its last blank.
	BSRQ DX, CX
	JEQ  done
	LEAQ 1(SI)(CX*1), R14
	JMP  edges

word:
	LEAL      -1(R9), CX
	CMPL      CX, $32
	JAE       done
	CMPB      (R8), $'"'
	JEQ       done
	CMPB      (R8), $'\''
	JEQ       done
	VPCMPEQB  (R8), Y8, Y0
	VPMOVMSKB Y0, DX
	BZHIL     R9, DX, DX
	JNE       done
	SUBQ      text_base+0(FP), R8
	MOVL      R8, row_wordStart(DI)
	ADDL      R9, R8
	MOVL      R8, row_wordEnd(DI)
	JMP       next

decimal:
	// R10 becomes the index of the divisor: twice the power of ten, plus one for a minus sign.
	XORL  R10, R10
	CMPB  (R8), $'-'
	SETEQ R10
	ADDQ  R10, R8
	SUBL  R10, R9
	CMPL  R9, $15
	JA    done

	// If the last four bytes are e-0 and a digit, take them off.
	MOVL    -4(R11), DX
	SUBL    $0x30302D65, DX
	ROLL    $8, DX
	LEAL    -4(R9), CX
	LEAL    (R10)(DX*2), R11
	CMPL    DX, $10
	CMOVLCS CX, R9
	CMOVLCS R11, R10
	TESTL   R9, R9
	JLE     done

	// All but the digits must be one point, which is not the first byte. CX becomes its place, or the length.
	VMOVDQU   (R8), X0
	VPCMPEQB  X0, X11, X2
	VPSUBB    X9, X0, X0
	VPADDUSB  X10, X0, X1
	VPMOVMSKB X1, DX
	VPMOVMSKB X2, R8
	BZHIL     R9, DX, DX
	ANDL      $-2, R8
	ANDNL     DX, R8, R8
	BLSRL     DX, CX
	ORL       CX, R8
	JNE       done
	BTSL      R9, DX
	TZCNTL    DX, CX
	LEAL      -1(R9), DX
	SUBL      CX, DX
	ADCL      $0, DX
	LEAL      (R10)(DX*2), R10

	// For now the row gets the digits as two numbers of eight.
	SHLL       $4, R9
	ADDL       CX, R9
	ADDL       R9, R9
	VPSHUFB    tables_shuffles(R15)(R9*8), X0, X0
	JOIN(X0)
	VMOVQ      X0, row_decimals(DI)(AX*8)
	MOVQ       tables_divisors(R15)(R10*8), DX
	MOVQ       DX, row_divisors(DI)(AX*8)
	BLSRQ      R13, R13
	JNE        field
	JMP        blockEnd

done:
	// To finish the numbers in a loop of their own keeps the one above from waiting for each division.
	SPREAD(100000000, Y5, X5)
	SPREAD(0x4330000000000000, Y6, X6) // 2^52, whose mantissa takes a whole number as it is
	MOVQ rows_base+24(FP), SI

divide:
	CMPQ SI, DI
	JEQ  return
	DIVIDE(0)
	DIVIDE(32)
	ADDQ $row__size, SI
	JMP  divide

return:
	VZEROUPPER
	RET
