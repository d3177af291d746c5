package format

import (
	"cmp"
	"errors"
	"fmt"
	"path"
	"slices"
	"strings"

	"github.com/lattent/lattent/internal/fileio/input"
	"github.com/lattent/lattent/internal/format/arrays"
	"github.com/lattent/lattent/internal/format/frames"
	"github.com/lattent/lattent/lattice"
)

// FrameOptions say how frame scores become lattices.
type FrameOptions struct {
	frames.Options
	// Search may be called from several goroutines. It must not keep the scores.
	Search func(*frames.Utterance) (*lattice.Lattice, error)
}

// framesFormat is not among All, since it is read only with FrameOptions, and then nothing else is.
var framesFormat = &Format{
	Name: "frames", Kind: FrameScores, Title: "A CTC recogniser's frame scores, in `.npy`, `.npz` or safetensors",
	Keeps: "With `--tokens`, they are searched into lattices", Loses: "Unlikely paths",
}

// shareFrames leaves each search to whichever goroutine takes the lattice.
func (r fileReader) shareFrames(stream *input.Stream, yield func(Sequence) bool) bool {
	for u, err := range frames.Read(stream, r.Frames.Options) {
		next := one(nil, err)
		if err == nil {
			if r.Keep != nil && !r.Keep(cmp.Or(u.Recording, u.ID)) {
				continue
			}
			next = func(yield func(*lattice.Lattice, error) bool) {
				l, err := r.Frames.Search(u)
				u.Release()
				yield(r.finish(l, err))
			}
		}
		if !yield(next) {
			return false
		}
	}
	return true
}

// pickFrames is Pick where only frame scores are input. A vocabulary and a model often lie beside them.
func (d *Folder) pickFrames(stream *input.Stream) (*Format, error) {
	if arrays.Detect(stream.Head()) {
		d.taken++
		return framesFormat, nil
	}
	if err := stream.Err(); err != nil {
		return d.sort(stream, nil, err)
	}
	refusal := &Refusal{Kind: "no array", message: "with --tokens, expected frame scores in .npy, .npz or safetensors"}
	if f, err := Detect(stream); err == nil {
		refusal.Kind = f.Kind
	} else if other, ok := errors.AsType[*Refusal](err); ok {
		refusal.Kind = other.Kind
	}
	refusal.message += fmt.Sprintf(", but the file is %s", refusal.Kind)
	refusal.Doubtful = slices.ContainsFunc(strings.Split(strings.ToLower(path.Base(stream.Name)), ".")[1:], func(extension string) bool {
		return extension == "npy" || extension == "npz" || extension == "safetensors"
	})
	return d.sort(stream, nil, refusal)
}
