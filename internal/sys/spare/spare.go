// Package spare hands large arrays from the code that is done with them to the code that would allocate them anew.
// Memory that is used again is still in the processor's cache, and needs no page faults and no zeroing.
package spare

import "sync"

var arrays sync.Pool

// Take returns an array whose elements may hold anything.
func Take[T any](size int) []T {
	if given, ok := arrays.Get().(*[]T); ok && cap(*given) >= size {
		return (*given)[:size]
	}
	return make([]T, size)
}

// Give takes over an array that nothing else refers to, and leaves nil in its place.
func Give[T any](array *[]T) {
	arrays.Put(new(*array))
	*array = nil
}
