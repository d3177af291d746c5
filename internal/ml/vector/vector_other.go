//go:build !amd64 || purego

package vector

// The portable functions in vector.go say what each of these does.
var (
	multiplyBlock = multiplyBlockPortable
	AddScaled     = addScaledPortable
	AddBytes      = addBytesPortable
	AddRectified  = addRectifiedPortable
	Gate          = gatePortable
)
