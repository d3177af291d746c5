package spoken

import "testing"

func TestFold(t *testing.T) {
	for word, want := range map[string]string{
		"": "", "Annan": "annan", "ISLAM’S": "islam's", "Sa\u0303o": "são", "ÉTÉ": "été", "東京": "東京", "U.S.": "u.s.",
		"caf\xe9": "caf\xe9",
	} {
		if got := Fold(word); got != want {
			t.Errorf("Fold(%q) = %q, want %q", word, got, want)
		}
		if allocations := testing.AllocsPerRun(10, func() { Fold(want) }); allocations > 0 {
			t.Errorf("Fold(%q) allocates", want)
		}
	}
}
