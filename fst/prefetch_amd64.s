//go:build !purego

#include "textflag.h"

TEXT ·prefetch(SB), NOSPLIT, $0-8
	MOVQ       cell+0(FP), AX
	PREFETCHT0 (AX)
	PREFETCHT0 56(AX)
	RET

TEXT ·prefetchTwo(SB), NOSPLIT, $0-16
	MOVQ       first+0(FP), AX
	MOVQ       second+8(FP), BX
	PREFETCHT0 (AX)
	PREFETCHT0 32(AX)
	PREFETCHT0 (BX)
	PREFETCHT0 32(BX)
	RET
