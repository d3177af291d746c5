// Package private lets a public type carry a value that only this module can reach. Training and the archive need
// the workings of a model, which would have to stay as they are for good if they were exported.
package private

// A Field is embedded under an unexported alias. It adds nothing to its owner's API.
type Field[T any] struct{ value T }

func (f *Field[T]) field() *T { return &f.value }

// Of returns the owner's value.
func Of[T any](owner interface{ field() *T }) *T { return owner.field() }
