package archive

import (
	"context"
	"database/sql"
	"fmt"
	"hash/crc32"
)

// SQLite notices damage to its trees, but not to what they hold. So a writer that ends alone seals the file: it stores
// a checksum of the other pages, and the count of changes that SQLite keeps in the header. Any later write, by any
// program, moves that count and so voids the seal.

// quickToVerify is the size of the largest archive that Open verifies.
const quickToVerify = 32 << 20

func (s *session) seal() {
	var mode string
	if s.get(`PRAGMA journal_mode`, nil, &mode) && mode != "wal" { // with a log, the count stands still
		s.exec(`UPDATE seal SET changes = ?, checksum = ?`, s.changes()+1, s.checksum())
	}
}

func (s *session) verify() {
	var changes, checksum uint32
	if !s.get(`SELECT changes, checksum FROM seal`, nil, &changes, &checksum) {
		s.ok(errDamaged)
	} else if changes == s.changes() && checksum != s.checksum() {
		s.ok(fmt.Errorf("%w: its checksum does not match; restore it from a copy, or index into a new one", errDamaged))
	}
}

func (s *session) changes() uint32 {
	var page []byte
	if !s.get(`SELECT substr(data, 1, ?) FROM sqlite_dbpage WHERE pgno = 1`, with(len(header{})), &page) {
		return 0
	}
	return (*header)(page).changes()
}

func (s *session) checksum() (sum uint32) {
	var number int64
	var page sql.RawBytes
	table := crc32.MakeTable(crc32.Castagnoli)
	for range s.rows(`SELECT pgno, data FROM sqlite_dbpage WHERE pgno <> (SELECT rootpage FROM sqlite_schema WHERE name = 'seal')`, nil, &number, &page) {
		if number == 1 {
			page = page[len(header{}):]
		}
		sum = crc32.Update(sum, table, page)
	}
	return sum
}

// Verify reads the whole of a sealed archive, and returns an error if it is damaged. For one that has no seal, it
// returns a warning that says why.
func (a *Archive) Verify(ctx context.Context) (warning string, err error) {
	o, err := a.acquire()
	if err != nil {
		return "", err
	}
	defer a.release(o)
	a.mutex.Lock()
	verified := o.verified
	a.mutex.Unlock()
	sealed := false
	err = o.read(ctx, func(s *session) {
		sealed = s.get(`SELECT 1 FROM seal WHERE changes = ?`, with(s.changes()), new(int))
		if !verified {
			s.verify()
		}
	})
	switch {
	case sealed:
	case o.lacksLog:
		warning = a.path + " cannot be verified. If it was copied while it was written, it may lack recordings; copy it again"
	default:
		warning = a.path + " cannot be verified, since it is being written, or its last writer did not end alone; the next one seals it"
	}
	return warning, explain(a.path, err)
}
