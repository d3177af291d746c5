package lm

import (
	"encoding/binary"
	"math"
	"math/bits"
	"math/rand/v2"
	"unicode"

	"github.com/lattent/lattent/fst"
)

// A spellingModel shares out each class's <unk> among the words that the class never held.
//
// By Good and Turing's argument, the words that a class held only once are a sample of those that it will
// meet next. A logistic regression for each class learns to tell them from the words that it never held, by their
// letters and by how common they are in the other classes.
type spellingModel struct {
	classes int
	levels  []byte // for each word and class: 0 if the class never held it, else 1 + log2 of the count
	weights []byte // for each feature and class: a little-endian int16, in units of 1/weightScale
	totals  []byte // for each class, likewise: the log of the number of the words that it held once
}

const (
	featureBits = 15
	weightScale = 64
)

// unseenCount is the expected count, in a corpus, of one word that it happens not to hold.
const unseenCount = 0.1

func fixedPoint(table []byte, index int) float32 {
	return float32(int16(binary.LittleEndian.Uint16(table[2*index:]))) / weightScale
}

func appendFixedPoint(table []byte, value float64) []byte {
	return binary.LittleEndian.AppendUint16(table, uint16(int16(math.Round(weightScale*max(-500, min(value, 500))))))
}

// read fills in each class's reading of a word, whose label is <unk> if no class held it.
func (s *spellingModel) read(word string, label fst.Label, readings []Reading) {
	var buffer [128]uint32
	levels := s.levels[int(label)*s.classes:][:s.classes]
	features := appendLevelFeatures(appendSpellingFeatures(buffer[:0], word), levels, -1)
	for class, level := range levels {
		readings[class] = (Reading{Label: label})
		if level > 0 {
			continue
		}
		var logit float32
		for _, feature := range features {
			logit += fixedPoint(s.weights, int(feature)*s.classes+class)
		}
		count := 1 / (1 + math.Exp(-float64(logit)))
		if label == unknownLabel {
			count *= unseenCount
		}
		readings[class] = Reading{unknownLabel, float32(max(math.Log(count), impossible)) - fixedPoint(s.totals, class)}
	}
}

func hashFeature(hash uint32, value rune) uint32 { return (hash ^ uint32(value)) * 0x9E3779B1 }

// appendSpellingFeatures appends the word's length, kinds of character, prefixes, suffixes and letter trigrams.
// Stored models depend on these hashes.
func appendSpellingFeatures(features []uint32, word string) []uint32 {
	const longestAffix, longestWord = 5, 40
	var buffer [longestWord]rune
	letters := buffer[:0]
	for _, letter := range word {
		letters = append(letters, letter)
		if len(letters) == longestWord {
			break
		}
	}
	add := func(hash uint32) { features = append(features, hash>>(32-featureBits)) }
	add(hashFeature(1<<24, 0))
	add(hashFeature(2<<24, rune(min(len(letters), 12))))
	prefix, suffix, shape, last := uint32(3<<24), uint32(4<<24), uint32(5<<24), rune(0)
	for i, letter := range letters {
		if i < longestAffix {
			prefix, suffix = hashFeature(prefix, letter), hashFeature(suffix, letters[len(letters)-1-i])
			add(prefix)
			add(suffix)
		}
		if i >= 2 {
			add(hashFeature(hashFeature(hashFeature(6<<24, letters[i-2]), letters[i-1]), letter))
		}
		if kind := characterKind(letter); kind != last {
			shape, last = hashFeature(shape, kind), kind
		}
	}
	add(shape)
	return features
}

func characterKind(letter rune) rune {
	switch {
	case unicode.IsDigit(letter):
		return '0'
	case !unicode.IsLetter(letter):
		return letter
	case letter < 0x250:
		return 'a'
	case unicode.Is(unicode.Han, letter):
		return 'H'
	case unicode.Is(unicode.Katakana, letter) || letter == 'ー':
		return 'K'
	}
	return letter >> 7 // other scripts, by block
}

// appendLevelFeatures appends how common the word is in each class but one.
func appendLevelFeatures(features []uint32, levels []byte, except int) []uint32 {
	held := false
	for class, level := range levels {
		if level > 0 && class != except {
			hash := hashFeature(7<<24, rune(class))
			features = append(features, hash>>(32-featureBits), hashFeature(hash, rune(level))>>(32-featureBits))
			held = true
		}
	}
	if !held {
		features = append(features, hashFeature(8<<24, 0)>>(32-featureBits))
	}
	return features
}

// train takes each class's count of each label. Labels below first are not words.
func (s *spellingModel) train(names []string, first fst.Label, byClass [][]int) {
	s.classes, s.levels = len(byClass), make([]byte, len(names)*len(byClass))
	for class, counts := range byClass {
		novel := 1.0
		for label := int(first); label < len(names); label++ {
			s.levels[label*s.classes+class] = byte(bits.Len32(uint32(counts[label])))
			if counts[label] == 1 {
				novel++
			}
		}
		s.totals = appendFixedPoint(s.totals, math.Log(novel))
	}
	learner := regression{s.classes, make([]float64, s.classes<<featureBits), make([]float64, s.classes<<featureBits)}
	random := rand.New(rand.NewPCG(1, 1))
	var features []uint32
	const epochs = 5
	for range epochs {
		for _, word := range random.Perm(len(names) - int(first)) {
			label := int(first) + word
			features = appendSpellingFeatures(features[:0], names[label])
			learner.learnWord(features, s.levels[label*s.classes:][:s.classes])
		}
	}
	for _, weight := range learner.weights {
		s.weights = appendFixedPoint(s.weights, weight)
	}
}

// A regression is one logistic regression for each class, learned by AdaGrad.
type regression struct {
	classes          int
	weights, squares []float64
}

func (r *regression) learnWord(spelling []uint32, levels []byte) {
	sum := 0
	for _, level := range levels {
		sum += int(level)
	}
	for class, level := range levels {
		if level <= 1 {
			r.learn(appendLevelFeatures(spelling, levels, class), class, float64(level))
		}
		// A word seen once also shows that a wholly new word like it is not of this class.
		if level == 0 && sum == 1 {
			r.learn(appendLevelFeatures(spelling, nil, class), class, 0)
		}
	}
}

func (r *regression) learn(features []uint32, class int, target float64) {
	const rate, damping = 0.25, 0.1
	logit := 0.0
	for _, feature := range features {
		logit += r.weights[int(feature)*r.classes+class]
	}
	gradient := target - 1/(1+math.Exp(-logit))
	for _, feature := range features {
		i := int(feature)*r.classes + class
		r.squares[i] += gradient * gradient
		r.weights[i] += rate * gradient / math.Sqrt(r.squares[i]+damping)
	}
}

func (s *spellingModel) store(sections fst.Sections) {
	sections["spelling/levels"], sections["spelling/weights"], sections["spelling/totals"] = s.levels, s.weights, s.totals
}

func (s *spellingModel) view(sections fst.Sections, classes, labels int) bool {
	*s = spellingModel{classes, sections["spelling/levels"], sections["spelling/weights"], sections["spelling/totals"]}
	return len(s.levels) == classes*labels && len(s.weights) == 2*classes<<featureBits && len(s.totals) == 2*classes
}
