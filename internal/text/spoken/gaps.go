package spoken

import "strings"

// Gaps returns the punctuation that was written before each token, and after the one before it.
func Gaps(written []string, tokens []Token) []string {
	gaps := make([]string, len(tokens))
	for i := 1; i < len(tokens); i++ {
		if from, to := tokens[i-1].Source, tokens[i].Source; from < to {
			_, _, after := Trim(written[from])
			if strings.HasSuffix(tokens[i-1].Text, ".") { // an initial
				after = strings.TrimPrefix(after, ".")
			}
			before, _, _ := Trim(written[to])
			gaps[i] = after + strings.Join(written[from+1:to], "") + before
		}
	}
	return gaps
}
