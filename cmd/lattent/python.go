package main

import (
	"bufio"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"runtime/debug"
	"sync"
)

// The Python package starts the program with this one argument, and talks to it over standard input and output. Each
// wheel holds its own binary, so the protocol is private, and cmd/python/src/lattent/_process.py is its only client.
//
// A request is a line of JSON, then Size bytes of data. A reply is the byte 0x1e and a line of JSON, and any other line
// is a message. Requests run side by side, so replies come in any order. The program ends as soon as its input does,
// and so never outlives the interpreter.
const pythonArgument = "--for-python"

type request struct {
	ID   int
	Call string
	Args json.RawMessage
	Size int
	// Uses has the objects that the call works on, each by the ID of the request that opened it.
	Uses []int
	// Close has objects that no request is using, or will use.
	Close []int

	data    []byte
	objects []any
}

type reply struct {
	ID     int    `json:"id"`
	Result any    `json:"result"`
	Error  string `json:"error,omitempty"`
}

// opened is the result of a call that makes an object for later calls.
type opened struct {
	object any // which may be an io.Closer
	facts  any
}

var pythonCalls = map[string]func(*request) (any, error){
	"nothing":       func(*request) (any, error) { return nil, nil },
	"open_alphabet": withArgs(openAlphabet),
	"open_lm":       withArgs(openBeamModel),
	"beams":         withArgs(searchBeams),
	"open_decoder":  withArgs(openPythonDecoder),
	"decode_scores": withArgs(decodeScores),
	"decode_text":   withArgs(decodeText),
	"decode_files":  withArgs(decodeFiles),
	"open_archive":  withArgs(openPythonArchive),
	"search":        withArgs(searchPythonArchive),
}

func withArgs[Args any](call func(*request, Args) (any, error)) func(*request) (any, error) {
	return func(r *request) (any, error) {
		var args Args
		if err := json.Unmarshal(r.Args, &args); err != nil {
			return nil, err
		}
		return call(r, args)
	}
}

// A pythonServer holds the open objects.
type pythonServer struct{ objects sync.Map }

func servePython() int {
	// Each write to a File is whole, so a warning arrives on a line of its own, before the reply that it belongs to.
	os.Stderr = os.Stdout
	s, source := new(pythonServer), bufio.NewReader(os.Stdin)
	for {
		r, err := readRequest(source)
		if errors.Is(err, io.EOF) {
			return 0
		} else if err != nil {
			return exitMisuse
		}
		go s.answer(r)
	}
}

func readRequest(source *bufio.Reader) (*request, error) {
	line, err := source.ReadBytes('\n')
	if err != nil {
		return nil, err
	}
	r := new(request)
	if err := json.Unmarshal(line, r); err != nil {
		return nil, err
	}
	r.data = make([]byte, r.Size)
	_, err = io.ReadFull(source, r.data)
	return r, err
}

func (s *pythonServer) answer(r *request) {
	var line []byte
	result, err := s.call(r)
	if err == nil {
		line, err = json.Marshal(reply{ID: r.ID, Result: result})
	}
	if err != nil {
		line, _ = json.Marshal(reply{ID: r.ID, Error: err.Error()}) // a string cannot fail
	}
	fmt.Printf("\x1e%s\n", line)
}

func (s *pythonServer) call(r *request) (result any, err error) {
	debug.SetPanicOnFault(true)
	defer func() {
		if fault := recover(); fault != nil {
			err = fmt.Errorf("internal error, from a fault in lattent or a model that changed on disk: %v", fault)
		}
	}()
	for _, id := range r.Close {
		object, _ := s.objects.LoadAndDelete(id)
		if closer, ok := object.(io.Closer); ok {
			closer.Close()
		}
	}
	if len(r.Close) > 0 {
		debug.FreeOSMemory()
	}
	for _, id := range r.Uses {
		object, _ := s.objects.Load(id)
		r.objects = append(r.objects, object)
	}
	result, err = pythonCalls[r.Call](r)
	if made, ok := result.(opened); ok {
		s.objects.Store(r.ID, made.object)
		result = made.facts
	}
	return result, err
}
