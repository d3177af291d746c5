// Package frames reads a CTC recogniser's scores as utterances: one for each item of a batch, and several for a long
// recording, so that memory does not follow its length.
package frames

import (
	"fmt"
	"iter"
	"slices"
	"strings"
	"sync"

	"github.com/lattent/lattent/internal/fileio/input"
	"github.com/lattent/lattent/internal/format/arrays"
	"github.com/lattent/lattent/internal/format/tokens"
)

// Options say how to read.
type Options struct {
	Vocabulary *tokens.Vocabulary
	// Whole keeps a long recording in one piece.
	Whole bool
}

// An Utterance is some frames.
type Utterance struct {
	ID        string
	Recording string // set where ID names a piece of one
	Source    string // the file and the utterance's place in it, for messages
	*tokens.Layout
	Scores     []float32 // a row for each frame
	FirstFrame int       // in the recording
}

var spare = sync.Pool{New: func() any { return new(Utterance) }}

// Release gives up the utterance's memory for another.
func (u *Utterance) Release() { spare.Put(u) }

func newUtterance() *Utterance {
	u, _ := spare.Get().(*Utterance)
	*u = Utterance{Scores: u.Scores[:0]}
	return u
}

// Read yields the utterances of a file. An error is about one array or one item, and the rest follow.
func Read(stream *input.Stream, options Options) iter.Seq2[*Utterance, error] {
	return func(yield func(*Utterance, error) bool) {
		r := reader{Options: options, file: stream.Name, yield: yield}
		stem := input.Stem(stream.Name)
		for array, err := range arrays.Read(stream) {
			if err == nil {
				err = r.readArray(array, idOf(stem, array.Name))
			}
			if err != nil && array != nil && array.Name != "" && !strings.HasPrefix(err.Error(), "array ") {
				err = fmt.Errorf("array %q: %w", array.Name, err)
			}
			if r.stopped || err != nil && !yield(nil, fmt.Errorf("%s: %w", stream.Name, err)) {
				return
			}
		}
	}
}

// idOf takes an array's name for its id, unless NumPy made that up.
func idOf(stem, name string) string {
	if number, ok := strings.CutPrefix(name, "arr_"); ok {
		return stem + "-" + number
	} else if name != "" {
		return input.Printable(name)
	}
	return stem
}

type reader struct {
	Options
	file    string
	yield   func(*Utterance, error) bool
	stopped bool
	count   int // of the file's utterances
}

// maxItems is the limit on a batch, whose items may be empty and so need no data.
const maxItems = 1 << 20

// dimensions returns the size of the batch, and the frames and columns of each item.
func (r *reader) dimensions(a *arrays.Array) (items, rows, width int, err error) {
	shape := a.Shape
	items, rows, width = 1, shape[len(shape)-2], shape[len(shape)-1]
	if len(shape) == 3 {
		items = shape[0]
	}
	found := "found the shape " + arrays.Shape(shape)
	const fewestFrames = 16
	switch {
	case len(shape) > 3 || items > maxItems && rows != 1:
		err = fmt.Errorf("expected the shape (frames, tokens) or (batch, frames, tokens), with at most %d in a batch, and %s", maxItems, found)
	case !r.Vocabulary.Fits(width) && r.Vocabulary.Fits(rows):
		err = fmt.Errorf("the array is transposed: expected a row for each frame and %d columns, and %s", rows, found)
	case !r.Vocabulary.Fits(width):
		err = fmt.Errorf("expected a column for each of %s, and %s", r.Vocabulary.Widths(), found)
	case rows == 1 && a.Lengths == nil || rows == 1 && len(a.Lengths) == 1: // PyTorch's CTC loss has the batch second
		items, rows, err = 1, items, nil
	case rows < fewestFrames && items > 4*rows && rows > 0 && a.Lengths == nil:
		err = fmt.Errorf("the array is transposed: expected the shape (batch, frames, tokens), and %s, whose batch seems to come second", found)
	}
	if err == nil && a.Lengths != nil && (len(a.Lengths) != items || items > 0 && (slices.Min(a.Lengths) < 0 || slices.Max(a.Lengths) > rows)) {
		err = fmt.Errorf("the file's %d lengths do not fit the shape %s", len(a.Lengths), arrays.Shape(shape))
	}
	return items, rows, width, err
}

func (r *reader) readArray(a *arrays.Array, id string) error {
	items, rows, width, err := r.dimensions(a)
	for i := 0; i < items && err == nil && !r.stopped; i++ {
		it := item{reader: r, array: a, id: id, width: width, left: rows, last: i == items-1}
		if items > 1 {
			it.id = fmt.Sprintf("%s-%d", id, i+1)
		}
		if a.Lengths != nil {
			it.left, it.padding = a.Lengths[i], rows-a.Lengths[i]
		}
		err = it.read()
	}
	return err
}

// An item is one recording.
type item struct {
	*reader
	array         *arrays.Array
	id            string
	width         int
	left, padding int // frames that are yet to be read, and to be passed over after those
	last          bool
	winners       []int32 // the best column of each frame that is held, or -1 for padding
}

// Lengths in frames, of which wav2vec2 has 50 a second.
const (
	longestWhole  = 6000
	shortestPiece = 250
	longestPiece  = 1500
	mostValues    = 1 << 23 // that are held at once, unless the frames are very wide
)

// read returns an error only if the array can be read no further.
func (it *item) read() error {
	u, whole := newUtterance(), max(min(longestWhole, mostValues/it.width), 2*shortestPiece)
	if it.Whole {
		whole = it.left
	}
	if err := it.fill(u, whole); err != nil {
		return err
	}
	wins := make([]int, it.width)
	for _, column := range it.winners {
		if column >= 0 {
			wins[column]++
		}
	}
	layout, err := it.Vocabulary.Layout(wins)
	if err != nil {
		it.count++
		it.stopped = !it.yield(nil, fmt.Errorf("%s:%d: %w", it.file, it.count, err))
		return it.skip(it.left + it.padding)
	}
	u.ID, u.Layout = it.id, layout
	if it.left == 0 {
		it.send(u)
		return nil
	}
	return it.sendPieces(u, min(longestPiece, whole))
}

// sendPieces cuts frames off the front of a window, and reads more behind them.
func (it *item) sendPieces(window *Utterance, longest int) error {
	defer window.Release()
	for number := 1; len(it.winners) > 0 && !it.stopped; number++ {
		size := len(it.winners)
		if size > longest || it.left > 0 {
			size = cut(it.winners[:longest], window.Tokens)
		}
		u := newUtterance()
		u.ID, u.Recording, u.Layout, u.FirstFrame = fmt.Sprintf("%s-%d", it.id, number), it.id, window.Layout, window.FirstFrame
		u.Scores = append(u.Scores, window.Scores[:size*it.width]...)
		it.send(u)
		window.Scores, it.winners = slices.Delete(window.Scores, 0, size*it.width), slices.Delete(it.winners, 0, size)
		window.FirstFrame += size
		if err := it.fill(window, longest); err != nil {
			return err
		}
	}
	return nil
}

func (it *item) send(u *Utterance) {
	it.count++
	u.Source = fmt.Sprintf("%s:%d", it.file, it.count)
	it.stopped = !it.yield(u, nil)
}

// fill reads until so many frames are held. With the last of them it reads all that belongs to the item.
func (it *item) fill(u *Utterance, frames int) (err error) {
	more := min(frames-len(it.winners), it.left)
	if more <= 0 && len(u.Scores) > 0 {
		return nil
	}
	held := len(u.Scores)
	if u.Scores, err = it.array.Append(u.Scores, more*it.width); err != nil {
		return err
	}
	it.left -= more
	for row := range slices.Chunk(u.Scores[held:], it.width) {
		it.winners = append(it.winners, winner(row))
	}
	if it.left > 0 {
		return nil
	}
	if err = it.skip(it.padding); err == nil && it.last {
		err = it.array.Finish()
	}
	it.last = false
	return err
}

func (it *item) skip(frames int) (err error) {
	var row []float32
	for ; frames > 0 && err == nil; frames-- {
		row, err = it.array.Append(row[:0], it.width)
	}
	it.left, it.padding = 0, 0
	return err
}

func winner(row []float32) int32 {
	column, best := 0, row[0]
	for i, score := range row {
		if score > best {
			column, best = i, score
		}
	}
	if column == 0 && best == row[len(row)-1] {
		return -1
	}
	return int32(column)
}

// cut returns the middle of the longest pause between two words, or failing that of any.
func cut(winners []int32, tokens []string) int {
	const betweenWords = 1 << 20
	at, best := len(winners), 0
	start, parted := 0, false // of the current pause
	for i := 0; i <= len(winners); i++ {
		token := "x"
		if i < len(winners) && winners[i] < 0 {
			continue
		} else if i < len(winners) {
			token = tokens[winners[i]]
		}
		parted = parted || strings.HasPrefix(token, " ")
		if token == "" || token == " " {
			continue
		}
		score := i - start
		if parted || score > shortestPiece {
			score += betweenWords
		}
		if middle := max((start+i)/2, shortestPiece); score >= best && middle <= i {
			at, best = middle, score
		}
		start, parted = i+1, strings.HasSuffix(token, " ")
	}
	return at
}
