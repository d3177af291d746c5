package input

import "io"

// Parse reads a file with a function that takes a stream and its name.
func Parse[T any](opener Opener, path string, read func(io.Reader, string) (*T, error)) (*T, error) {
	stream, err := opener.Open(path)
	if err != nil {
		return nil, err
	}
	defer stream.Close()
	return read(stream, stream.Name)
}
