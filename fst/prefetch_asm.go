//go:build (amd64 || arm64) && !purego

package fst

//go:noescape
func prefetch(cell *uint64)

//go:noescape
func prefetchTwo(first, second *uint64)
