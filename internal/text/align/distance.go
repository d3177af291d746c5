package align

// Distance returns the Levenshtein distance, in which every edit costs one.
//
// This is the bit-parallel algorithm of Myers (1999), in strips of 64 rows. It takes O(n × m ÷ 64) time and O(m) memory.
func Distance(reference, hypothesis []rune) int {
	numbers, columns := map[rune]int{}, make([]int, len(hypothesis))
	for j, r := range hypothesis {
		if numbers[r] == 0 {
			numbers[r] = len(numbers) + 1
		}
		columns[j] = numbers[r]
	}
	// rise and fall say whether the last row so far goes up or down at each column.
	rise, fall := make([]uint64, len(columns)), make([]uint64, len(columns))
	for j := range rise {
		rise[j] = 1
	}
	matches := make([]uint64, len(numbers)+1)
	for top := 0; top < len(reference); top += 64 {
		strip := reference[top:min(top+64, len(reference))]
		clear(matches)
		for i, r := range strip {
			matches[numbers[r]] |= 1 << i
		}
		up, down, last := ^uint64(0), uint64(0), len(strip)-1 // the same, down the column
		for j, symbol := range columns {
			equal := matches[symbol] | fall[j]
			vertical, horizontal := matches[symbol]|down, (((equal&up)+up)^up)|equal
			rises, falls := down|^(horizontal|up), up&horizontal
			rises, falls, rise[j], fall[j] = rises<<1|rise[j], falls<<1|fall[j], rises>>last&1, falls>>last&1
			up, down = falls|^(vertical|rises), rises&vertical
		}
	}
	distance := len(reference)
	for j := range rise {
		distance += int(rise[j]) - int(fall[j])
	}
	return distance
}
