//go:build !unix

package slurm

import "errors"

func lock(string) (unlock func(), err error) {
	return nil, errors.New("submitting to Slurm needs Unix")
}
