package transcript

import (
	"strings"

	"github.com/lattent/lattent/internal/fileio/lines"
)

// LatestTime is in seconds. It leaves room for Unix times.
const LatestTime = 1e10

// ParseClock reads seconds, minutes:seconds or hours:minutes:seconds, with either decimal mark.
func ParseClock(text string) (seconds float64, ok bool) {
	part, scale, digits, colons := 0.0, 1.0, 0, 0
	inFraction := false
	for i := range len(text) {
		switch c := text[i]; {
		case '0' <= c && c <= '9':
			part, digits = 10*part+float64(c-'0'), digits+1
			if inFraction {
				scale *= 10
			}
		case c == ':' && digits > 0 && !inFraction && colons < 2:
			seconds, part, digits, colons = 60*(seconds+part), 0, 0, colons+1
		case (c == '.' || c == ',') && !inFraction:
			inFraction = true
		default:
			return 0, false
		}
	}
	seconds = lines.RoundTime(seconds + part/scale)
	return seconds, digits > 0 && seconds <= LatestTime
}

// ParseDuration reads a clock's time, protobuf's "1.5s", or ISO 8601's "PT1M2.5S".
func ParseDuration(text string) (seconds float64, ok bool) {
	rest, isISO := strings.CutPrefix(text, "P")
	if !isISO {
		return ParseClock(strings.TrimSuffix(text, "s"))
	}
	for rest = strings.Replace(rest, "T", "", 1); rest != ""; {
		end := strings.IndexAny(rest, "DHMS")
		if end < 0 {
			return 0, false
		}
		count, ok := ParseClock(rest[:end])
		if !ok {
			return 0, false
		}
		seconds += count * [...]float64{86400, 3600, 60, 1}[strings.IndexByte("DHMS", rest[end])]
		rest = rest[end+1:]
	}
	return lines.RoundTime(seconds), len(text) > 2 && seconds <= LatestTime
}
