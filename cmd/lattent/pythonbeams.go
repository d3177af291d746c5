package main

import (
	"cmp"
	"encoding/binary"
	"math"
	"runtime"
	"runtime/debug"
	"strings"
	"sync/atomic"

	"github.com/lattent/lattent/internal/beams"
	"github.com/lattent/lattent/internal/ngram"
	"github.com/lattent/lattent/internal/sys/parallel"
)

// These calls are behind the Python package's replacement for pyctcdecode.

type beamAlphabet struct {
	*beams.Alphabet
	hotwords atomic.Pointer[listedHotwords] // the last, since each call names them again
}

type listedHotwords struct {
	list string
	*beams.Hotwords
}

type alphabetArgs struct {
	Labels []string
	Pieces bool
}

func openAlphabet(_ *request, args alphabetArgs) (any, error) {
	return opened{object: &beamAlphabet{Alphabet: beams.NewAlphabet(args.Labels, args.Pieces)}}, nil
}

func (a *beamAlphabet) hotwordsOf(list string) *beams.Hotwords {
	last := a.hotwords.Load()
	if last == nil || last.list != list {
		last = &listedHotwords{list, beams.NewHotwords(splitLines(list))}
		a.hotwords.Store(last)
	}
	return last.Hotwords
}

func splitLines(list string) []string {
	if list == "" {
		return nil
	}
	return strings.Split(list, "\n")
}

type beamModel struct {
	ngram.Model
	known *beams.LanguageModel
}

type beamModelArgs struct {
	Path     string
	Unigrams string // one to a line
	// OwnWords takes the unigrams of the model instead, and returns them.
	OwnWords bool `json:"own_words"`
}

func openBeamModel(_ *request, args beamModelArgs) (any, error) {
	model, err := ngram.Open(args.Path)
	if err != nil {
		return nil, err
	}
	defer debug.FreeOSMemory() // reading ARPA text takes several times the memory of the model
	facts, words := map[string]any{"order": model.Order()}, splitLines(args.Unigrams)
	if args.OwnWords {
		words = model.Words()
		facts["words"] = words
	}
	m := &beamModel{Model: model}
	m.known, facts["lacked"] = beams.NewLanguageModel(model, words)
	return opened{m, facts}, nil
}

type beamArgs struct {
	Options  beams.Options
	Hotwords string // one to a line
	Keep     int    // beams for each utterance
	// Sizes has the number of token scores in each utterance. In the data, each is a frame and a token as int32, and a
	// float64.
	Sizes    []int
	Parallel bool
}

// searchBeams uses an alphabet and perhaps a language model.
func searchBeams(r *request, args beamArgs) (any, error) {
	alphabet := r.objects[0].(*beamAlphabet)
	args.Options.Hotwords = alphabet.hotwordsOf(args.Hotwords)
	if len(r.objects) > 1 {
		args.Options.LM = r.objects[1].(*beamModel).known
	}
	utterances, data := make([][]beams.TokenScore, len(args.Sizes)), r.data
	for i, size := range args.Sizes {
		utterances[i] = make([]beams.TokenScore, size)
		for j := range size {
			le := binary.LittleEndian
			utterances[i][j] = beams.TokenScore{Frame: int32(le.Uint32(data)), Token: int32(le.Uint32(data[4:])), Score: math.Float64frombits(le.Uint64(data[8:]))}
			data = data[16:]
		}
	}
	results, errs := make([][]beams.Result, len(utterances)), make([]error, len(utterances))
	search := func(_, i int) {
		results[i], errs[i] = beams.Search(alphabet.Alphabet, utterances[i], args.Options, args.Keep)
	}
	jobs := 1
	if args.Parallel {
		jobs = runtime.GOMAXPROCS(0)
	}
	parallel.Tasks(len(utterances), jobs, search)
	return results, cmp.Or(errs...)
}
