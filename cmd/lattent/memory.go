package main

import (
	"os"
	"runtime/debug"
	"runtime/metrics"
	"time"
)

// collectSoonerWhenLarge keeps a very long utterance from taking twice the memory that it needs. Its arrays hold few
// pointers, so the further collections cost little. A GOGC of the user's stands.
func collectSoonerWhenLarge() {
	if os.Getenv("GOGC") != "" {
		return
	}
	const slack, usual, least = 64 << 20, 100, 10 // bytes, and per cent of the live heap
	go func() {
		live, current := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}, usual
		for range time.Tick(50 * time.Millisecond) {
			metrics.Read(live)
			wanted := min(max(int(100*slack/(live[0].Value.Uint64()+1)), least), usual)
			if wanted != current {
				debug.SetGCPercent(wanted)
				current = wanted
			}
		}
	}()
}
