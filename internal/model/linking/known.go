package linking

import (
	"errors"
	"hash/fnv"
	"iter"
	"math"
	"slices"
	"strings"

	"github.com/lattent/lattent/decoder/names"
	"github.com/lattent/lattent/fst"
	"github.com/lattent/lattent/internal/phonetic"
	"github.com/lattent/lattent/internal/sys/inplace"
)

// Known is people, places and organisations, found by any of their names. It is safe for concurrent use.
type Known struct {
	rows   []byte   // each is its type, name, id and phones, split by tabs
	starts []uint32 // of each row, and the end
	fames  []uint16
	index  []uint64 // sorted; from the high bits down: the hash of a key, how it leads to a row, and the row
	// areExpected says that the user has chosen these names, so that their aliases are believed.
	areExpected bool
}

// A route is how a key leads to a subject.
type route uint64

const (
	byName route = iota
	byAlias
	bySurname
	byFirstName
	bySound // the key is the consonants of the name of a place or an organisation
)

const (
	rowBits   = 26
	routeBits = 3
	hashShift = rowBits + routeBits
)

// A subject is a row, as a key has led to it.
type subject struct {
	kind, name, id string
	sound          phonetic.Phones // of a person's surname, or of the whole of another name
	fame           float64
	route          route
	row            int
	isExpected     bool
}

// NewKnown indexes subjects. With letters, they can also be found by sound, which takes far longer to prepare.
func NewKnown(subjects []names.Subject, letters *phonetic.Dictionary) *Known {
	subjects = subjects[:min(len(subjects), 1<<rowBits)]
	k := &Known{rows: make([]byte, 0, 40*len(subjects)), starts: make([]uint32, 1, len(subjects)+1), index: make([]uint64, 0, 3*len(subjects))}
	k.areExpected = !slices.ContainsFunc(subjects, func(s names.Subject) bool { return s.Fame < 1 })
	var key []byte
	sounds := map[string]phonetic.Phones{}
	for row := range subjects {
		s, sound := &subjects[row], phonetic.Phones("")
		add := func(text string, how route) {
			if key = appendKey(key[:0], text); len(key) > 0 {
				k.index = append(k.index, hashOf(key)|uint64(how)<<rowBits|uint64(row))
			}
		}
		for name := range s.AllNames {
			if name == s.Name {
				add(name, byName)
			} else {
				add(name, byAlias)
			}
		}
		if s.Fame >= famousEnough && isPerson(s.Type) && strings.Contains(s.Name, " ") {
			first, _, _ := strings.Cut(s.Name, " ")
			add(first, byFirstName)
			add(s.Name[strings.LastIndexByte(s.Name, ' '):], bySurname)
		}
		if letters != nil {
			var soundKey string
			soundKey, sound = (&recording{Linker: &Linker{Letters: letters}, sounds: sounds}).soundKey(s.Type, wordsOf(s.Name))
			if !isPerson(s.Type) {
				add(soundKey, bySound)
			}
		}
		k.rows = append(append(k.rows, s.Type...), '\t')
		k.rows = append(append(k.rows, s.Name...), '\t')
		k.rows = append(append(append(k.rows, s.ID...), '\t'), sound...)
		k.starts, k.fames = append(k.starts, uint32(len(k.rows))), append(k.fames, uint16(math.Round(s.Fame*math.MaxUint16)))
	}
	k.index = slices.Compact(sortHashes(k.index))
	return k
}

// sortHashes deals evenly spread numbers into small buckets first, which is several times as fast as one sort.
func sortHashes(hashes []uint64) []uint64 {
	const shift = 64 - 16
	starts, sorted := make([]int32, 1<<(64-shift)+2), make([]uint64, len(hashes))
	for _, hash := range hashes {
		starts[hash>>shift+2]++
	}
	for i := range starts[1:] {
		starts[i+1] += starts[i]
	}
	for _, hash := range hashes {
		sorted[starts[hash>>shift+1]] = hash
		starts[hash>>shift+1]++
	}
	for i := range starts[2:] {
		slices.Sort(sorted[starts[i]:starts[i+1]])
	}
	return sorted
}

func hashOf(key []byte) uint64 {
	hash := fnv.New64a()
	_, _ = hash.Write(key) // it cannot fail
	return hash.Sum64() * 0x9E3779B97F4A7C15 >> hashShift << hashShift
}

// find yields the subjects that some routes lead to from a key. Known may be nil.
func (k *Known) find(key string, routes ...route) iter.Seq[subject] {
	return func(yield func(subject) bool) {
		if k == nil {
			return
		}
		for _, how := range routes {
			first := hashOf([]byte(key)) | uint64(how)<<rowBits
			for at, _ := slices.BinarySearch(k.index, first); at < len(k.index) && k.index[at]^first < 1<<rowBits; at++ {
				if s, ok := k.subject(int(k.index[at]^first), how); ok && !yield(s) {
					return
				}
			}
		}
	}
}

// renown sums the weights of the subjects that a route leads to, and counts them.
func (k *Known) renown(key string, how route) (sum float64, count int) {
	if k == nil {
		return 0, 0
	}
	first := hashOf([]byte(key)) | uint64(how)<<rowBits
	for at, _ := slices.BinarySearch(k.index, first); at < len(k.index) && k.index[at]^first < uint64(len(k.fames)); at++ {
		sum, count = sum+weightOf(float64(k.fames[k.index[at]^first])/math.MaxUint16), count+1
	}
	return sum, count
}

func (k *Known) subject(row int, how route) (subject, bool) {
	if row >= len(k.fames) || k.starts[row] > k.starts[row+1] || int(k.starts[row+1]) > len(k.rows) {
		return subject{}, false
	}
	s := subject{fame: float64(k.fames[row]) / math.MaxUint16, route: how, row: row, isExpected: k.areExpected}
	rest := string(k.rows[k.starts[row]:k.starts[row+1]])
	for _, field := range [...]*string{&s.kind, &s.name, &s.id} {
		*field, rest, _ = strings.Cut(rest, "\t")
	}
	s.sound = phonetic.Phones(rest)
	return s, true
}

func (k *Known) store(sections fst.Sections) {
	sections["linking/rows"], sections["linking/starts"] = k.rows, inplace.Bytes(k.starts)
	sections["linking/fames"], sections["linking/index"] = inplace.Bytes(k.fames), inplace.Bytes(k.index)
}

func viewKnown(sections fst.Sections) (*Known, error) {
	k := &Known{
		sections["linking/rows"], inplace.View[uint32](sections["linking/starts"]),
		inplace.View[uint16](sections["linking/fames"]), inplace.View[uint64](sections["linking/index"]), false,
	}
	if len(k.starts) != len(k.fames)+1 {
		return nil, errors.New("the model's names are damaged")
	}
	return k, nil
}
