package archive

import (
	"errors"
	"fmt"
	"strconv"
	"strings"
)

// A Shard is one of Count shares of some input. The zero value is all of it.
type Shard struct{ Index, Count int }

// Type makes it a flag, with String and Set.
func (s *Shard) Type() string { return "I/N" }

func (s *Shard) String() string {
	if s.Count == 0 {
		return ""
	}
	return fmt.Sprintf("%d/%d", s.Index, s.Count)
}

// Set reads I/N. Schedulers count from 0 or from 1, so 0/N is N/N.
func (s *Shard) Set(text string) error {
	first, second, _ := strings.Cut(text, "/")
	index, indexErr := strconv.Atoi(first)
	count, countErr := strconv.Atoi(second)
	if indexErr != nil || countErr != nil || count < 1 || index < 0 || index > count {
		return errors.New("it must be I/N, with I from 1 to N, such as 3/8")
	}
	s.Index, s.Count = index, count
	return nil
}

// Holds goes by a hash of a name alone, so that a share keeps what it has when the input grows.
func (s Shard) Holds(name string) bool {
	return s.Count == 0 || hash(name)%uint64(s.Count) == uint64(s.Index%s.Count)
}
