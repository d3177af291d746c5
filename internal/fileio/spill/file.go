package spill

import (
	"fmt"
	"os"
)

func temporaryFile() (*os.File, error) {
	file, err := os.CreateTemp("", "lattent-*.tmp")
	if err == nil {
		os.Remove(file.Name()) // where the system allows this, not even a crash leaves the file behind
	}
	return file, err
}

func remove(file *os.File) {
	if file != nil {
		file.Close()
		os.Remove(file.Name())
	}
}

func explain(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("sorting on disk (TMPDIR says where): %w", err)
}
