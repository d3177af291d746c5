package fst

import "unsafe"

// viewString is for look-ups only: the result must not outlive the call that it is passed to.
func viewString(data []byte) string { return unsafe.String(unsafe.SliceData(data), len(data)) }

// viewBytes is for reading only.
func viewBytes(text string) []byte { return unsafe.Slice(unsafe.StringData(text), len(text)) }
