// Package english holds the file of the built-in model. A program that never calls Bytes does not link it.
package english

import _ "embed" // for the model

//go:embed english.model
var file []byte

// Bytes returns the model's file, which must not be changed.
func Bytes() []byte { return file }
