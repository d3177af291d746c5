package input

import (
	"bytes"
	"io"
	"time"
	"unicode"
)

// idleAfter is how long a pipe must bring nothing before what has come is taken to be all for now.
const idleAfter = 150 * time.Millisecond

// A pipe is a source that can tell when its writer pauses.
type pipe struct {
	source  io.Reader
	pending chan struct{} // closed when a read that was begun has ended; nil if none was
	data    []byte
	err     error
	paused  bool // it has been found idle, and has brought nothing since
}

func (p *pipe) isIdle() bool {
	if p == nil || p.pending == nil && (len(p.data) > 0 || p.err != nil) {
		return false
	}
	if p.pending == nil {
		done := make(chan struct{})
		p.pending, p.paused = done, false
		go func() {
			buffer := make([]byte, headSize)
			n, err := p.source.Read(buffer)
			p.data, p.err = buffer[:n], err
			close(done)
		}()
	}
	wait := idleAfter
	if p.paused {
		wait = time.Millisecond
	}
	select {
	case <-p.pending:
		p.pending = nil
		return false
	case <-time.After(wait):
		p.paused = true
		return true
	}
}

func (p *pipe) Read(into []byte) (int, error) {
	if p.pending != nil {
		<-p.pending
		p.pending = nil
	}
	if len(p.data) == 0 && p.err == nil {
		return p.source.Read(into)
	}
	n := copy(into, p.data)
	p.data = p.data[n:]
	if len(p.data) > 0 {
		return n, nil
	}
	return n, p.err
}

// IsPipe reports whether a source is a stream from a pipe or a terminal, whose lines should be answered as they come.
func IsPipe(source io.Reader) bool {
	s, ok := source.(*Stream)
	return ok && s.pipe != nil
}

// IsIdle reports whether a source is a pipe that has been read up to a pause. It may wait a moment to find out.
func IsIdle(source io.Reader) bool {
	s, ok := source.(*Stream)
	return ok && len(s.ahead) == 0 && s.err == nil && s.pipe.isIdle()
}

// isWholeLines reports whether the start of a stream is enough to tell JSON lines or text by. The first lines of
// other formats could be taken for text, so those wait for more.
func isWholeLines(head []byte) bool {
	if !bytes.HasSuffix(head, []byte("\n")) || IsBinary(head) {
		return false
	}
	head = bytes.TrimSpace(bytes.TrimPrefix(head, []byte("\ufeff")))
	if bytes.HasPrefix(head, []byte("{")) {
		return bytes.HasSuffix(head, []byte("}"))
	}
	words, others := 0, 0
	for field := range bytes.FieldsSeq(head) {
		if bytes.ContainsFunc(field, unicode.IsDigit) || bytes.ContainsAny(field, `=#<>\_`) {
			others++
		} else {
			words++
		}
	}
	return words > others && !bytes.HasPrefix(head, []byte("WEBVTT")) && !bytes.ContainsAny(head[:1], "#<")
}
