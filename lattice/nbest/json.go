package nbest

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"regexp"
	"strings"

	"github.com/lattent/lattent/internal/fileio/charset"
	"github.com/lattent/lattent/internal/fileio/input"
	"github.com/lattent/lattent/internal/fileio/lines"
	"github.com/lattent/lattent/lattice"
)

// A list in JSON is an array of hypotheses, or an object that has them under hyp_1, hyp_2 and so on, as in Amazon's
// mlm-scoring. A file is one array, or an object with a list for each id.
type jsonHypothesis struct {
	Text  *string
	Score *float64
	Start any // a segment of a transcript has one
}

func (h *jsonHypothesis) isValid() bool { return h.Text != nil && h.Score != nil && h.Start == nil }

var firstHypothesis = regexp.MustCompile(`^\s*(\{\s*"[^"\n]*"\s*:\s*)?(\[\s*|\{(?s:.*?)"hyp_?\d+"\s*:\s*)\{`)

func isJSON(head []byte) bool {
	start := bytes.TrimSpace(head)
	if len(start) == 0 || start[0] != '[' && start[0] != '{' {
		return false
	}
	searched := head
	if !bytes.Contains(head, []byte(`"hyp`)) { // then any match is near the start, and the search is slow
		searched = head[:min(len(head), 512)]
	}
	at := firstHypothesis.FindIndex(searched)
	var h jsonHypothesis
	return at != nil && json.NewDecoder(bytes.NewReader(head[at[1]-1:])).Decode(&h) == nil && h.isValid()
}

// A jsonReader reads a list at a time. It ends at the first fault of syntax.
type jsonReader struct {
	name         string
	decoder      *json.Decoder
	keyed, ended bool
	count        int
}

func newJSONReader(source io.Reader, name string, head []byte) *jsonReader {
	return &jsonReader{name: name, decoder: json.NewDecoder(source), keyed: bytes.TrimSpace(head)[0] == '{'}
}

// read counts lists in its errors, in place of lines.
func (r *jsonReader) read() (*lattice.Lattice, error) {
	if r.ended {
		return nil, io.EOF
	}
	r.count++
	header := lattice.Header{Source: fmt.Sprintf("%s:%d", r.name, r.count), Stated: lattice.Settings{LMScale: new(1.0)}}
	id, data, err := r.next()
	r.ended = err != nil
	if errors.Is(err, io.EOF) {
		return nil, io.EOF
	}
	var hypotheses []hypothesis
	if err == nil {
		hypotheses, err = parseJSONList(data)
	}
	var l *lattice.Lattice
	if err == nil {
		header.ID = id
		l, err = merge(header, hypotheses)
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", header.Source, err)
	}
	return l, nil
}

func (r *jsonReader) next() (id string, data json.RawMessage, err error) {
	if !r.keyed {
		id = input.Stem(r.name)
		err = r.decoder.Decode(&data)
		if r.count > 1 || r.decoder.More() {
			id += fmt.Sprintf("-%d", r.count)
		}
		return id, data, err
	}
	for inObject := r.count > 1; ; {
		token, err := r.decoder.Token()
		if key, isKey := token.(string); isKey {
			if err = r.decoder.Decode(&data); errors.Is(err, io.EOF) {
				err = io.ErrUnexpectedEOF
			}
			return charset.ComposeString(key), data, err
		}
		switch {
		case errors.Is(err, io.EOF) && inObject:
			return "", nil, io.ErrUnexpectedEOF
		case err != nil:
			return "", nil, err
		case token != json.Delim('{') && token != json.Delim('}'):
			return "", nil, errors.New("the JSON is not an object with a list for each id")
		}
		inObject = token == json.Delim('{')
	}
}

func parseJSONList(data []byte) ([]hypothesis, error) {
	if err := lines.CheckUTF8(data); err != nil {
		return nil, err
	}
	var listed []jsonHypothesis
	var err error
	if data[0] == '{' {
		listed, err = parseNumbered(data)
	} else {
		err = json.Unmarshal(data, &listed)
	}
	if err != nil {
		return nil, errNoHypothesis
	}
	hypotheses := make([]hypothesis, len(listed))
	for i, h := range listed {
		if !h.isValid() {
			return nil, errNoHypothesis
		}
		hypotheses[i] = hypothesis{start: math.NaN(), acoustic: *h.Score}
		hypotheses[i].addWords(bytes.Fields([]byte(charset.ComposeString(*h.Text))))
	}
	return hypotheses, nil
}

var errNoHypothesis = errors.New(`the list is not of hypotheses that each have a "text" and a "score"`)

// parseNumbered keeps the order of the file, which settles ties.
func parseNumbered(data []byte) (listed []jsonHypothesis, err error) {
	decoder := json.NewDecoder(bytes.NewReader(data))
	_, _ = decoder.Token() // the brace; the syntax has been checked
	for decoder.More() && err == nil {
		token, _ := decoder.Token()
		if key, _ := token.(string); strings.HasPrefix(key, "hyp") {
			listed = append(listed, jsonHypothesis{})
			err = decoder.Decode(&listed[len(listed)-1])
		} else {
			err = decoder.Decode(new(json.RawMessage))
		}
	}
	return listed, err
}
