package parallel

import (
	"fmt"
	"runtime/debug"
)

// catch returns what some work panics with and where, or nil, so that the caller's goroutine can panic in its place.
// That takes in the bus error from a file that is cut short while it is mapped.
func catch(work func()) (fault any) {
	defer debug.SetPanicOnFault(debug.SetPanicOnFault(true))
	defer func() {
		if value := recover(); value != nil {
			fault = fmt.Sprintf("%v\n\n%s", value, debug.Stack())
		}
	}()
	work()
	return nil
}
