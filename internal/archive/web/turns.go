package web

import (
	"context"
	"runtime"
	"time"

	"github.com/lattent/lattent/internal/archive"
)

// mostAtOnce bounds the queries under way, and so the memory.
const mostAtOnce = 128

// turns let a query start at once. One that turns out to be long goes on in slices, by turns with the other long
// ones, and those leave a core free.
type turns struct{ started, long chan struct{} }

func newTurns() turns {
	return turns{make(chan struct{}, mostAtOnce), make(chan struct{}, max(runtime.GOMAXPROCS(0)-1, 1))}
}

// take does some work within a time limit.
func (t turns) take(ctx context.Context, limit time.Duration, work func(context.Context) error) error {
	ctx, cancel := context.WithTimeout(ctx, limit)
	defer cancel()
	enter := func(room chan struct{}) bool {
		select {
		case room <- struct{}{}:
			return true
		case <-ctx.Done():
			return false
		}
	}
	if !enter(t.started) {
		return ctx.Err()
	}
	isLong := false
	leave := func() {
		if isLong {
			<-t.long
		}
	}
	defer func() {
		leave()
		<-t.started
	}()
	return work(archive.WithPause(ctx, func() {
		leave()
		isLong = enter(t.long)
	}))
}
