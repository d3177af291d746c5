package lattice

import "errors"

// ErrLimit is wrapped by the error of an algorithm whose work or result would pass its size limit.
// Pruning the lattice first is the remedy.
var ErrLimit = errors.New("past the size limit")
