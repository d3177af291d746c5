package archive

import (
	"bytes"
	"fmt"
	"io"
	"sync"

	"github.com/klauspost/compress/zstd"

	"github.com/lattent/lattent/fst"
	"github.com/lattent/lattent/internal/engine"
	"github.com/lattent/lattent/internal/fileio/input"
	"github.com/lattent/lattent/internal/model/recovery"
	"github.com/lattent/lattent/internal/phonetic"
)

// A Dictionary is what an archive needs in order to search by sound.
type Dictionary struct {
	fingerprint        int64
	source, confusions []byte
	parsed             *phonetic.Dictionary
}

// ReadDictionary reads a pronunciation dictionary, in text or compiled. The model, which may be nil, says how the
// recogniser confuses phones.
func ReadDictionary(opener input.Opener, path string, model *recovery.Model) (*Dictionary, error) {
	stream, err := opener.Open(path)
	if err != nil {
		return nil, err
	}
	defer stream.Close()
	data, err := io.ReadAll(stream)
	if err != nil {
		return nil, err
	}
	return newDictionary(data, path, model)
}

func newDictionary(data []byte, name string, model *recovery.Model) (_ *Dictionary, err error) {
	d := &Dictionary{}
	var packing sync.WaitGroup
	packing.Go(func() {
		effort := zstd.SpeedBetterCompression
		if fst.IsFile(data) { // which more effort hardly shrinks
			effort = zstd.SpeedFastest
		}
		packer, _ := zstd.NewWriter(nil, zstd.WithEncoderConcurrency(1), zstd.WithEncoderLevel(effort)) // the options are valid
		d.source = packer.EncodeAll(data, nil)
	})
	d.parsed, err = parseDictionary(data, name)
	packing.Wait()
	if model != nil && err == nil {
		var file bytes.Buffer
		sections := fst.Sections{}
		err = model.Store(sections)
		_, _ = sections.WriteTo(&file) // a buffer takes it all
		d.confusions = file.Bytes()
	}
	d.fingerprint = int64(hash(data) ^ hash(d.confusions))
	return d, err
}

func parseDictionary(data []byte, name string) (*phonetic.Dictionary, error) {
	if !fst.IsFile(data) {
		return phonetic.Read(bytes.NewReader(data), name)
	}
	file, err := fst.ViewFile(data)
	if err != nil {
		return nil, err
	}
	return phonetic.View(file.Sections)
}

// SetDictionary gives the archive a dictionary in place of all others, and pronounces all that it holds.
func (w *Writer) SetDictionary(d *Dictionary) error {
	return w.change(func(c *change) {
		c.exec(`DELETE FROM dictionary WHERE fingerprint <> ?`, d.fingerprint)
		c.addDictionary(d)
		w.pronouncers.adopt(c.session, d)
		c.pronounce(d.fingerprint, `dictionary IS NOT ?`, d.fingerprint)
	})
}

// useRules gives an archive that has no dictionary the letter-to-sound rules of a model, or else the built-in ones.
// It keeps them, so that its phones mean the same whichever version reads them.
func (w *Writer) useRules(model *engine.Model) error {
	if model == nil || model.Letters == nil {
		model = english()
	}
	hasOne := false
	if err := w.write(func(s *session) { hasOne = len(s.dictionaries()) > 0 }); err != nil || hasOne || model == nil || model.Letters == nil {
		return err
	}
	var file bytes.Buffer
	_, _ = model.Letters.WriteTo(&file) // a buffer takes it all
	d, err := newDictionary(file.Bytes(), "the model's letter-to-sound rules", model.Sounds)
	if err != nil {
		return err
	}
	return w.SetDictionary(d)
}

func (s *session) addDictionary(d *Dictionary) {
	if !s.get(`SELECT 1 FROM dictionary WHERE fingerprint = ?`, with(d.fingerprint), new(int)) {
		s.exec(`INSERT INTO dictionary VALUES (?, ?, ?, NULL)`, d.fingerprint, d.confusions, d.source)
	}
}

// pronounce gives a dictionary to the recordings that meet a condition, and their utterances new sounds from it.
func (c *change) pronounce(dictionary int64, condition string, arg any) {
	var id int64
	var name, data string
	for _, recording := range c.ids(`SELECT id FROM recordings WHERE `+condition, arg) {
		c.exec(`UPDATE recordings SET dictionary = ? WHERE id = ?`, dictionary, recording)
		for range c.rows(`SELECT id, name, lattice FROM utterances WHERE recording = ?`, with(recording), &id, &name, &data) {
			c.removeSounds(id)
			c.storeSounds(id, name, data, storedRecording{recording, &dictionary})
		}
	}
}

// copyDictionaries adds those of another archive. Each may have other phones, so they stay apart.
func (s *session) copyDictionaries(other *session) {
	var d Dictionary
	for range other.rows(`SELECT fingerprint, confusions, source FROM dictionary ORDER BY rowid`, nil, &d.fingerprint, &d.confusions, &d.source) {
		s.addDictionary(&d)
	}
}

// settleDictionaries gives the latest to the recordings that have none, and drops the others that none uses.
func (c *change) settleDictionaries() {
	all := c.dictionaries()
	if len(all) == 0 {
		return
	}
	latest := all[len(all)-1]
	c.pronounce(latest, `dictionary IS ?`, nil)
	c.exec(`DELETE FROM dictionary WHERE fingerprint <> ? AND fingerprint NOT IN (SELECT dictionary FROM recordings)`, latest)
}

// dictionaries returns their fingerprints, with the latest last.
func (s *session) dictionaries() []int64 {
	return s.ids(`SELECT fingerprint FROM dictionary ORDER BY rowid`)
}

// compiledFrom is the number of utterances, about 40 hours, from which an archive keeps its dictionary compiled
// as well. That is twenty times the size of the text, and saves each search from learning letter-to-sound.
var compiledFrom = 20_000

func (w *Writer) compileDictionaries(s *session) {
	for _, fingerprint := range s.ids(`SELECT fingerprint FROM dictionary WHERE typeof(compiled) = 'null' AND (SELECT count(*) FROM utterances) >= ?`, compiledFrom) {
		if pronouncer := w.pronouncers.of(s, &fingerprint); pronouncer != nil {
			var file bytes.Buffer
			_, _ = pronouncer.dictionary.WriteTo(&file) // a buffer takes it all
			s.exec(`UPDATE dictionary SET compiled = ? WHERE fingerprint = ?`, file.Bytes(), fingerprint)
		}
	}
}

// A pronouncerCache keeps the pronouncers of the dictionaries that were last used, by fingerprint.
type pronouncerCache struct {
	mutex       sync.Mutex
	pronouncers map[int64]*pronouncer
}

// of returns nil for no dictionary.
func (c *pronouncerCache) of(s *session, fingerprint *int64) *pronouncer {
	if fingerprint == nil {
		return nil
	}
	c.mutex.Lock()
	defer c.mutex.Unlock()
	d := Dictionary{fingerprint: *fingerprint}
	if c.pronouncers[d.fingerprint] == nil &&
		s.get(`SELECT confusions, coalesce(compiled, source) FROM dictionary WHERE fingerprint = ?`, with(d.fingerprint), &d.confusions, &d.source) {
		c.adopt(s, &d)
	}
	return c.pronouncers[d.fingerprint]
}

func (c *pronouncerCache) adopt(s *session, d *Dictionary) {
	var confusions *phonetic.Confusions
	parsed, err := d.parsed, s.err
	if parsed == nil && err == nil {
		parsed, err = unpackDictionary(d.source)
	}
	if len(d.confusions) > 0 && err == nil {
		var file *fst.File
		if file, err = fst.ViewFile(d.confusions); err == nil {
			confusions, err = phonetic.ViewConfusions(file.Sections)
		}
	}
	if err != nil {
		s.ok(fmt.Errorf("%w: %w", errDamaged, err))
		return
	}
	const mostKept = 8
	if c.pronouncers == nil || len(c.pronouncers) == mostKept {
		c.pronouncers = map[int64]*pronouncer{}
	}
	c.pronouncers[d.fingerprint] = newPronouncer(parsed, confusions)
}

func unpackDictionary(data []byte) (*phonetic.Dictionary, error) {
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
