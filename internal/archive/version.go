package archive

import (
	_ "embed"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"os"
)

const (
	applicationID = 0x4C746E74 // "Ltnt"
	version       = 2
)

var (
	//go:embed schema.sql
	schema string
	//go:embed views.sql
	views string
	//go:embed migrate.sql
	migration string
	//go:embed version1.sql
	version1Views string
)

// A header is the first bytes of an SQLite file.
type header [100]byte

func (h *header) usesLog() bool   { return h[18] == 2 }
func (h *header) changes() uint32 { return binary.BigEndian.Uint32(h[24:]) }

// readHeader refuses what is not an archive that this release reads. It looks before SQLite does, which might write.
func readHeader(file *os.File) (*header, error) {
	h := new(header)
	if _, err := file.ReadAt(h[:], 0); err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	}
	if string(h[:16]) != "SQLite format 3\x00" || binary.BigEndian.Uint32(h[68:]) != applicationID {
		return nil, errNoArchive
	}
	return h, checkVersion(binary.BigEndian.Uint32(h[60:]))
}

var errNoArchive = errors.New("not an archive that `lattent index` wrote")

func checkVersion(found uint32) error {
	switch {
	case found > version:
		return fileError{fmt.Errorf("the archive is of version %d, and this lattent reads up to version %d; use a newer lattent", found, version)}
	case found < 1:
		return errDamaged
	}
	return nil
}

// version asks SQLite, since the log may hold a later one than the header.
func (s *session) version() (found uint32) {
	if s.get(`PRAGMA user_version`, nil, &found) {
		s.ok(checkVersion(found))
	}
	return found
}

// migrate is part of one transaction, so a crash leaves the old version or the new.
func (s *session) migrate() {
	if s.version() == 1 {
		s.script(fmt.Sprintf("%s PRAGMA user_version = %d", migration+views, version))
	}
}

// adaptToVersion lets a reader use an older archive without writing to it. The views end with the transaction.
func (s *session) adaptToVersion() {
	if s.version() == 1 {
		s.script(`PRAGMA query_only = 0;` + "\n" + version1Views + `PRAGMA query_only = 1`)
	}
}
