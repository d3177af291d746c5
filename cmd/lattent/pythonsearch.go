package main

import (
	"context"

	"github.com/lattent/lattent/internal/archive"
)

func openPythonArchive(_ *request, args struct{ Path string }) (any, error) {
	a, err := archive.Open(args.Path)
	if err != nil {
		return nil, err
	}
	return opened{object: a}, nil
}

// searchPythonArchive uses an archive.
func searchPythonArchive(r *request, query archive.Query) (any, error) {
	a := r.objects[0].(*archive.Archive)
	_, warnings, err := a.Check(context.Background(), query.Filter)
	if err != nil {
		return nil, err
	}
	for _, warning := range warnings {
		newReport("").warn(warning)
	}
	return a.Search(context.Background(), query)
}
