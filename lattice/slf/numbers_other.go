//go:build !amd64 || purego

package slf

func scanNumbers(w *window, place, end int, into *numbers) int {
	return scanNumbersPortably(w, place, end, into)
}
