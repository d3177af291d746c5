package arrays

import (
	"encoding/binary"
	"math"
	"runtime"
	"sync"
)

// A numberKind says how values are stored. It has a way to read floats, a way to read integers, or neither.
type numberKind struct {
	name      string
	size      int
	bigEndian bool
	floats    func(into []float32, data []byte) // little-endian
	integer   func(data []byte) int
}

var floatsBySize = map[int]func([]float32, []byte){2: readHalves, 4: readSingles, 8: readDoubles, 12: readLongDoubles, 16: readLongDoubles}

func integers(name string, size int, bigEndian bool) *numberKind {
	return &numberKind{name: name, size: size, integer: func(data []byte) (value int) {
		for i := range data {
			if bigEndian {
				value = value<<8 | int(data[i])
			} else {
				value |= int(data[i]) << (8 * i)
			}
		}
		return value
	}}
}

var halves = sync.OnceValue(func() *[1 << 16]float32 {
	table := new([1 << 16]float32)
	for half := range uint32(1 << 15) {
		// With the bits in a float's places, the exponent is short of its bias by 112. That holds for subnormals too.
		value := math.Float32frombits(half<<13) * 0x1p112
		if half>>10 == 0x1f {
			value = math.Float32frombits(half<<13 | 0xff<<23)
		}
		table[half], table[half|1<<15] = value, -value
	}
	return table
})

func readHalves(into []float32, data []byte) {
	table := halves()
	for ; len(into) >= 4 && len(data) >= 8; into, data = into[4:], data[8:] {
		four := binary.LittleEndian.Uint64(data)
		into[0], into[1], into[2], into[3] = table[uint16(four)], table[uint16(four>>16)], table[uint16(four>>32)], table[four>>48]
	}
	for i := range into {
		into[i] = table[binary.LittleEndian.Uint16(data[2*i:])]
	}
}

func readBFloats(into []float32, data []byte) {
	for i := range into {
		into[i] = math.Float32frombits(uint32(binary.LittleEndian.Uint16(data[2*i:])) << 16)
	}
}

func readSingles(into []float32, data []byte) {
	for i := range into {
		into[i] = math.Float32frombits(binary.LittleEndian.Uint32(data[4*i:]))
	}
}

func readDoubles(into []float32, data []byte) {
	for i := range into {
		into[i] = float32(math.Float64frombits(binary.LittleEndian.Uint64(data[8*i:])))
	}
}

// readLongDoubles takes them to be this machine's, as NumPy does: Intel's 80 bits with padding, or else IEEE's 128.
func readLongDoubles(into []float32, data []byte) {
	const bias, infinite = 16383, 0x7fff
	size := len(data) / len(into)
	for i := range into {
		value := data[i*size:]
		top, fraction := binary.LittleEndian.Uint16(value[8:]), binary.LittleEndian.Uint64(value)
		if size == 16 && runtime.GOARCH != "amd64" {
			top, fraction = binary.LittleEndian.Uint16(value[14:]), 1<<63|binary.LittleEndian.Uint64(value[6:])>>1
		}
		into[i] = float32(math.Ldexp(float64(fraction), int(top&infinite)-bias-63))
		if top&infinite == infinite && fraction<<1 != 0 {
			into[i] = float32(math.NaN())
		}
		if top > infinite {
			into[i] = -into[i]
		}
	}
}
