//go:build !(amd64 || arm64) || purego

package fst

func prefetch(*uint64) {}

func prefetchTwo(_, _ *uint64) {}
