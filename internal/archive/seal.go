package archive

import (
	"context"
	"database/sql"
	"encoding/binary"
	"fmt"
	"hash/crc32"
	"os"
)

// SQLite notices damage to its trees, but not to what they hold. So a writer that ends alone seals the file: it stores
// a checksum of the other pages, and the count of changes that SQLite keeps in the header. Any later write, by any
// program, moves that count and so voids the seal.
const (
	headerSize = 100
	changesAt  = 24
	// quickToVerify is the size of the largest archive that Open verifies.
	quickToVerify = 32 << 20
)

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
	var header []byte
	if !s.get(`SELECT substr(data, 1, ?) FROM sqlite_dbpage WHERE pgno = 1`, with(headerSize), &header) {
		return 0
	}
	return binary.BigEndian.Uint32(header[changesAt:])
}

func (s *session) checksum() (sum uint32) {
	var number int64
	var page sql.RawBytes
	table := crc32.MakeTable(crc32.Castagnoli)
	for range s.rows(`SELECT pgno, data FROM sqlite_dbpage WHERE pgno <> (SELECT rootpage FROM sqlite_schema WHERE name = 'seal')`, nil, &number, &page) {
		if number == 1 {
			page = page[headerSize:]
		}
		sum = crc32.Update(sum, table, page)
	}
	return sum
}

// Verify reads the whole of a sealed archive, and returns an error if it is damaged.
func (a *Archive) Verify(ctx context.Context) error {
	if a.verified {
		return nil
	}
	return a.read(ctx, (*session).verify)
}

func (a *Archive) verifyIfQuick() error {
	if info, err := os.Stat(a.path); err != nil || info.Size() > quickToVerify {
		return err
	}
	err := a.Verify(context.Background())
	a.verified = true
	return err
}
