package broadcast

import (
	"fmt"
	"io"
	"os"
	"path/filepath"

	"github.com/lattent/lattent/internal/fileio/input"
)

// Unpack copies a split's tar archive into a folder, and reads the reference that it holds.
func Unpack(archive, folder, split string) (*Reference, error) {
	for stream, err := range input.Walk(archive) {
		if err != nil {
			return nil, err
		}
		if !filepath.IsLocal(stream.Below) {
			return nil, fmt.Errorf("%s: the name leads out of its archive", stream.Name)
		}
		data, err := io.ReadAll(stream)
		path := filepath.Join(folder, stream.Below)
		if err == nil {
			err = os.MkdirAll(filepath.Dir(path), 0o777)
		}
		if err == nil {
			err = os.WriteFile(path, data, 0o666)
		}
		if err != nil {
			return nil, err
		}
	}
	return read(filepath.Join(folder, split, "reference.jsonl"))
}
