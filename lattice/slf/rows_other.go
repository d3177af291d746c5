//go:build !amd64 || purego

package slf

func scanRows(text []byte, rows []row) int { return scanRowsPortably(text, rows) }
