package spoken

import (
	"slices"
	"strconv"
	"strings"
)

// Numbers are said the American way, without "and".

var (
	small = strings.Fields(`zero one two three four five six seven eight nine ten
		eleven twelve thirteen fourteen fifteen sixteen seventeen eighteen nineteen`)
	tens   = strings.Fields("twenty thirty forty fifty sixty seventy eighty ninety")
	scales = []string{"thousand", "million", "billion", "trillion"}
)

// cardinal says a number below 10^15.
func cardinal(value int64) []string {
	var head []string
	var rest int64
	switch {
	case value < 20:
		return []string{small[value]}
	case value < 100:
		head, rest = []string{tens[value/10-2]}, value%10
	case value < 1000:
		head, rest = []string{small[value/100], "hundred"}, value%100
	default:
		scale, unit := 0, int64(1000)
		for ; value/unit >= 1000; unit *= 1000 {
			scale++
		}
		head, rest = append(cardinal(value/unit), scales[scale]), value%unit
	}
	if rest == 0 {
		return head
	}
	return append(head, cardinal(rest)...)
}

func digitByDigit(digits string) []string {
	words := make([]string, len(digits))
	for i := range words {
		words[i] = small[digits[i]-'0']
	}
	return words
}

// valueOf parses a few digits that a pattern has matched.
func valueOf(digits string) int64 {
	value, _ := strconv.ParseInt(digits, 10, 64)
	return value
}

// quantity says digits that may have commas and a decimal point. A long run without commas is a code, not a count.
func quantity(number string) []string {
	whole, decimals, hasPoint := strings.Cut(number, ".")
	digits := strings.ReplaceAll(whole, ",", "")
	words := digitByDigit(digits)
	if digits != "" && digits[0] != '0' && (len(digits) <= 9 || len(digits) <= 15 && digits != whole) {
		words = cardinal(valueOf(digits))
	}
	if hasPoint {
		return slices.Concat(words, []string{"point"}, digitByDigit(decimals))
	}
	return words
}

func isYear(number string) bool {
	return len(number) == 4 && valueOf(number) >= 1100 && valueOf(number) < 2100
}

// yearOrQuantity says 1995 as "nineteen ninety five", and 2004 as "two thousand four".
func yearOrQuantity(number string) []string {
	if !isYear(number) || strings.HasPrefix(number, "200") {
		return quantity(number)
	}
	return append(cardinal(valueOf(number[:2])), secondPair(number[2:], "hundred")...)
}

// secondPair says the last two digits of a year or a time.
func secondPair(digits string, forZero ...string) []string {
	switch {
	case digits == "00":
		return forZero
	case digits[0] == '0':
		return []string{"oh", small[digits[1]-'0']}
	}
	return cardinal(valueOf(digits))
}

var irregularOrdinals = map[string]string{
	"one": "first", "two": "second", "three": "third", "five": "fifth", "eight": "eighth", "nine": "ninth",
	"twelve": "twelfth",
}

// ordinal changes the last word of a number.
func ordinal(words []string) []string {
	last := &words[len(words)-1]
	if irregular, ok := irregularOrdinals[*last]; ok {
		*last = irregular
	} else if stem, ok := strings.CutSuffix(*last, "y"); ok {
		*last = stem + "ieth"
	} else {
		*last += "th"
	}
	return words
}

// plural changes the last word of a number.
func plural(words []string) []string {
	last := &words[len(words)-1]
	if stem, ok := strings.CutSuffix(*last, "y"); ok {
		*last = stem + "ies"
	} else if *last == "six" {
		*last = "sixes"
	} else {
		*last += "s"
	}
	return words
}

// fraction says a proper fraction with a denominator up to ten.
func fraction(numerator, denominator int64) []string {
	words := append(cardinal(numerator), ordinal(cardinal(denominator))...)
	switch denominator {
	case 2:
		words[1] = "half"
	case 4:
		words[1] = "quarter"
	}
	if numerator > 1 {
		return plural(words)
	}
	return words
}
