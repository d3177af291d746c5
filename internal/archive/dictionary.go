package archive

import (
	"bytes"
	"fmt"
	"io"
	"sync"

	"github.com/klauspost/compress/zstd"

	"github.com/lattent/lattent/fst"
	"github.com/lattent/lattent/internal/input"
	"github.com/lattent/lattent/internal/recovery"
	"github.com/lattent/lattent/internal/sound"
)

// A Dictionary is what an archive needs in order to search by sound.
type Dictionary struct {
	fingerprint        int64
	source, confusions []byte
	parsed             *sound.Dictionary
}

// ReadDictionary reads a pronunciation dictionary, in text or compiled. The model, which may be nil, says how the
// recogniser confuses phones.
func ReadDictionary(path string, model *recovery.Model) (*Dictionary, error) {
	stream, err := input.Open(path)
	if err != nil {
		return nil, err
	}
	defer stream.Close()
	data, err := io.ReadAll(stream)
	if err != nil {
		return nil, err
	}
	d := &Dictionary{}
	var packing sync.WaitGroup
	packing.Go(func() {
		packer, _ := zstd.NewWriter(nil, zstd.WithEncoderConcurrency(1), zstd.WithEncoderLevel(zstd.SpeedBetterCompression)) // the options are valid
		d.source = packer.EncodeAll(data, nil)
	})
	d.parsed, err = parseDictionary(data, path)
	if packing.Wait(); model != nil && err == nil {
		var file bytes.Buffer
		sections := fst.Sections{}
		err = model.Store(sections)
		_, _ = sections.WriteTo(&file) // a buffer takes it all
		d.confusions = file.Bytes()
	}
	d.fingerprint = int64(hash(data) ^ hash(d.confusions))
	return d, err
}

func parseDictionary(data []byte, name string) (*sound.Dictionary, error) {
	if !fst.IsFile(data) {
		return sound.Read(bytes.NewReader(data), name)
	}
	file, err := fst.ViewFile(data)
	if err != nil {
		return nil, err
	}
	return sound.View(file.Sections)
}

// SetDictionary gives the archive a dictionary in place of any other, and pronounces all that it holds.
func (w *Writer) SetDictionary(d *Dictionary) error {
	return w.write(func(s *session) {
		if s.get(`SELECT 1 FROM dictionary WHERE fingerprint = ?`, with(d.fingerprint), new(int)) {
			if d.parsed != nil {
				w.ears.adopt(s, d)
			}
			return
		}
		s.exec(`DELETE FROM dictionary`)
		s.exec(`DELETE FROM sounds`)
		s.exec(`INSERT INTO dictionary VALUES (?, ?, ?, NULL)`, d.fingerprint, d.confusions, d.source)
		w.ears.adopt(s, d)
		var g graph
		var id, recording int64
		var name, data string
		ear := w.ears.current(s)
		for range s.rows(`SELECT id, recording, name, lattice FROM utterances`, nil, &id, &recording, &name, &data) {
			if s.ok(g.decode(data)) {
				s.storeSounds(id, recording, ear.doubtful(name, &g))
			}
		}
	})
}

// compiledFrom is the number of utterances, about 40 hours, from which an archive keeps its dictionary compiled
// as well. That is twenty times the size of the text, and saves each search from learning letter-to-sound.
var compiledFrom = 20_000

func (w *Writer) compileDictionary(s *session) {
	if !s.get(`SELECT 1 FROM dictionary WHERE typeof(compiled) = 'null' AND (SELECT count(*) FROM utterances) >= ?`, with(compiledFrom), new(int)) {
		return
	}
	if ear := w.ears.current(s); ear != nil {
		var file bytes.Buffer
		_, _ = ear.dictionary.WriteTo(&file) // a buffer takes it all
		s.exec(`UPDATE dictionary SET compiled = ?`, file.Bytes())
	}
}

// An earCache keeps the ear of the dictionary that an archive was last seen to have.
type earCache struct {
	mutex       sync.Mutex
	ear         *ear
	fingerprint int64
}

// current returns nil if the archive has no dictionary.
func (c *earCache) current(s *session) *ear {
	var d Dictionary
	if !s.get(`SELECT fingerprint FROM dictionary`, nil, &d.fingerprint) {
		return nil
	}
	c.mutex.Lock()
	defer c.mutex.Unlock()
	if c.ear == nil || c.fingerprint != d.fingerprint {
		s.get(`SELECT confusions, coalesce(compiled, source) FROM dictionary`, nil, &d.confusions, &d.source)
		c.adopt(s, &d)
	}
	if s.err != nil {
		return nil
	}
	return c.ear
}

func (c *earCache) adopt(s *session, d *Dictionary) {
	var confusions *sound.Confusions
	parsed, err := d.parsed, s.err
	if parsed == nil && err == nil {
		parsed, err = unpackDictionary(d.source)
	}
	if len(d.confusions) > 0 && err == nil {
		var file *fst.File
		if file, err = fst.ViewFile(d.confusions); err == nil {
			confusions, err = sound.ViewConfusions(file.Sections)
		}
	}
	if err != nil {
		s.ok(fmt.Errorf("%w: %w", errDamaged, err))
		return
	}
	c.ear, c.fingerprint = newEar(parsed, confusions), d.fingerprint
}

func unpackDictionary(data []byte) (*sound.Dictionary, error) {
	if !fst.IsFile(data) {
		const largest = 1 << 30
		unpacker, _ := zstd.NewReader(nil, zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxMemory(largest)) // the options are valid
		defer unpacker.Close()
		var err error
		if data, err = unpacker.DecodeAll(data, nil); err != nil {
			return nil, err
		}
	}
	return parseDictionary(data, "its dictionary")
}
