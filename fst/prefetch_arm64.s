//go:build !purego

#include "textflag.h"

TEXT ·prefetch(SB), NOSPLIT, $0-8
	MOVD cell+0(FP), R0
	PRFM (R0), PLDL1KEEP
	PRFM 56(R0), PLDL1KEEP
	RET

TEXT ·prefetchTwo(SB), NOSPLIT, $0-16
	MOVD first+0(FP), R0
	MOVD second+8(FP), R1
	PRFM (R0), PLDL1KEEP
	PRFM (R1), PLDL1KEEP
	PRFM 32(R1), PLDL1KEEP
	RET
