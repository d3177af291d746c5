//go:build !amd64 || purego

package convnet

var (
	multiplyBlock = multiplyBlockPortable
	addScaled     = addScaledPortable
	addBytes      = addBytesPortable
	addRectified  = addRectifiedPortable
	gate          = gatePortable
)
