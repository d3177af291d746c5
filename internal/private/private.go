// Package private lets a public type carry a value that only this module can reach. Training and the archive need
// the workings of confidence, which would have to stay as they are for good if they were exported.
package private

// A Field is embedded under an unexported alias. It adds nothing to its owner's API.
type Field[T any] struct{ value *T }

func (f *Field[T]) field() *Field[T] { return f }

type owner[T any] interface{ field() *Field[T] }

// Get returns the owner's value, or nil.
func Get[T any](o owner[T]) *T { return o.field().value }

// Set gives the owner a value.
func Set[T any](o owner[T], value *T) { o.field().value = value }
