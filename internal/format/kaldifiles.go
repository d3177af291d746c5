package format

import (
	"cmp"
	"errors"
	"fmt"
	"path/filepath"
	"strings"
	"sync"

	"github.com/lattent/lattent/internal/fileio/input"
	"github.com/lattent/lattent/internal/format/wordalign"
	"github.com/lattent/lattent/lattice"
	"github.com/lattent/lattent/lattice/symtab"
)

// KaldiOptions say what a command knows and wants of a Kaldi experiment. They take effect with Options.OpenKaldi.
type KaldiOptions struct {
	// Words, Model and Boundaries are the files that the user named. A decode folder supplies the others.
	Words, Model, Boundaries string
	// SkipTransitions says that no output needs transition ids.
	SkipTransitions bool
	// KeepLinks aligns no words unless the user named a file for it.
	KeepLinks bool
	// Note is told which files were found.
	Note func(string)

	align   func(*lattice.Lattice) (*lattice.Lattice, error) // or nil
	folders *sync.Map                                        // by path, a func() Options
}

// OpenKaldi reads the files that were named. From then on, each decode folder that is met is searched for the rest.
func (o *Options) OpenKaldi() (err error) {
	k := &o.Kaldi
	k.folders = new(sync.Map)
	if k.Words != "" {
		if o.Words, err = input.Parse(o.Opener, k.Words, symtab.Read); err != nil {
			return err
		}
	}
	if k.Model != "" || k.Boundaries != "" {
		k.align, err = o.aligner(k.Model, cmp.Or(k.Boundaries, boundariesBeside(k.Words)))
	}
	return err
}

// WordsOf returns the symbol table that some decode folders share, or nil. Output that numbers its words needs it.
func (o *Options) WordsOf(paths []string) *symtab.Table {
	var tables []string
	var decode string
	for _, text := range paths {
		decode, _, _ = CutSpecifier(text)
		if jobOf(decode) > 0 {
			decode = filepath.Dir(decode)
		} else if firstFile(filepath.Join(decode, "lat.1.gz")) == "" {
			return nil
		}
		if table := findWords(decode); len(tables) == 0 || table != tables[len(tables)-1] {
			tables = append(tables, table)
		}
	}
	if agreed(tables) == "" {
		return nil
	}
	return o.forDecode(decode).Words
}

// forFile adds what the file's experiment says. An archive that is named with its symbol table is read as it is.
func (o Options) forFile(stream *input.Stream) Options {
	k := o.Kaldi
	complete := stream.Below == "" && k.Words != "" && k.align == nil
	if k.folders == nil || complete || jobOf(stream.Name) == 0 || firstFile(stream.Name) == "" {
		return o
	}
	found := o.forDecode(filepath.Dir(stream.Name))
	o.Words, o.FrameShift, o.Kaldi.align = found.Words, found.FrameShift, found.Kaldi.align
	return o
}

func (o Options) forDecode(decode string) Options {
	search, _ := o.Kaldi.folders.LoadOrStore(filepath.Clean(decode), sync.OnceValue(func() Options { return o.searchDecode(decode) }))
	return search.(func() Options)()
}

func (o Options) searchDecode(decode string) Options {
	k, words := &o.Kaldi, findWords(decode)
	var found []string
	var err error
	if k.Words == "" && words != "" {
		if o.Words, err = input.Parse(o.Opener, words, symtab.Read); err != nil {
			o.warn(err.Error())
		}
		found = append(found, words)
	}
	if shift := frameShiftOf(decode); o.FrameShift == 0 && shift > 0 {
		o.FrameShift, found = shift, append(found, fmt.Sprintf("frames of %.4g s", shift))
	}
	model, boundaries := cmp.Or(k.Model, nearest(decode, "final.mdl")), cmp.Or(k.Boundaries, boundariesBeside(k.Words), boundariesBeside(words))
	if asked := k.align != nil; (k.Model == "" || k.Boundaries == "") && model != "" && boundaries != "" && (asked || !k.KeepLinks) {
		align, err := o.aligner(model, boundaries)
		if err != nil {
			align = func(l *lattice.Lattice) (*lattice.Lattice, error) { return nil, fmt.Errorf("%s: %w", l.Source, err) }
		}
		if k.align, found = align, append(found, model, boundaries); !asked {
			k.align = o.orUnaligned(align)
		}
	}
	if len(found) > 0 && k.Note != nil {
		k.Note(fmt.Sprintf("%s: using %s", decode, strings.Join(found, ", ")))
	}
	return o
}

type alignment = func(*lattice.Lattice) (*lattice.Lattice, error)

// aligner puts off the complaint of a file that is not named, since a decode folder may yet supply it.
func (o Options) aligner(modelPath, boundariesPath string) (alignment, error) {
	if modelPath == "" || boundariesPath == "" {
		return func(l *lattice.Lattice) (*lattice.Lattice, error) {
			return nil, fmt.Errorf("%s: word times need both --kaldi-model and --word-boundary", l.Source)
		}, nil
	}
	model, modelErr := input.Parse(o.Opener, modelPath, wordalign.ReadModel)
	boundaries, boundariesErr := input.Parse(o.Opener, boundariesPath, wordalign.ReadBoundaries)
	if err := errors.Join(modelErr, boundariesErr); err != nil {
		return nil, err
	}
	aligner, err := wordalign.New(model, boundaries)
	if err != nil {
		return nil, err
	}
	warn := sync.OnceFunc(func() {
		o.warn("some of the input has no transition ids, so " + modelPath + " cannot change its word times")
	})
	return func(l *lattice.Lattice) (*lattice.Lattice, error) {
		if l.Transitions == nil && len(l.Links) > 0 && !l.Transcript {
			warn()
		}
		return aligner.Align(l)
	}, nil
}

// orUnaligned is for a model that was only a guess, and so should cost no lattice.
func (o Options) orUnaligned(align alignment) alignment {
	var warning sync.Once
	return func(l *lattice.Lattice) (*lattice.Lattice, error) {
		aligned, err := align(l)
		if err != nil {
			warning.Do(func() { o.warn(fmt.Sprintf("%v; word times are rough wherever that happens", err)) })
		}
		return cmp.Or(aligned, l), nil
	}
}
