package spoken

import (
	"cmp"
	"regexp"
	"slices"
	"strings"
)

const (
	numberPattern   = `((?:\d{1,3}(?:,\d{2,3})*,\d{3}|\d+)(?:\.\d+)?|\.\d+)`
	currencyPattern = `(?:us)?([$€£¥₹])?`
)

// forms are the ways of writing with digits, in the order that they are tried. say gets the pattern's groups.
var forms = []struct {
	pattern *regexp.Regexp
	say     func(n *normaliser, groups []string) bool
}{
	{regexp.MustCompile(`^(\d{1,3}(?:,\d{3})+|\d+)(?:st|nd|rd|th)$`), (*normaliser).tryOrdinal},
	{regexp.MustCompile(`^(\d+)'?s$`), (*normaliser).tryDecade},
	{regexp.MustCompile(`^([012]?\d)(?::([0-5]\d))?(?:([ap])\.?m\.?)?$`), (*normaliser).tryTime},
	{regexp.MustCompile(`^(\d{4})-(\d\d)-(\d\d)$`), (*normaliser).tryISODate},
	{regexp.MustCompile(`^(\d\d?)/(\d\d?)/(\d{4})$`), (*normaliser).tryDate},
	{regexp.MustCompile(`^([1-9])/([2-8]|10)$`), (*normaliser).tryFraction},
	{regexp.MustCompile(`^(?:1-)?\d{3}-\d{3}-\d{4}$`), (*normaliser).tryTelephone},
	{
		regexp.MustCompile(`^([-−+])?` + currencyPattern + numberPattern + `(?:%?[-–]` + currencyPattern + numberPattern + `)?` +
			`(?:-?(k|mn?|bn?|tn|thousand|million|billion|trillion))?([%¢$€£¥₹])?$`),
		(*normaliser).tryAmount,
	},
}

// tryNumber says a folded word that is one of the forms.
func (n *normaliser) tryNumber(folded string) bool {
	if !strings.ContainsFunc(folded, isDigit) {
		return false
	}
	for _, form := range forms {
		if groups := form.pattern.FindStringSubmatch(folded); groups != nil && form.say(n, groups) {
			return true
		}
	}
	return false
}

func (n *normaliser) tryOrdinal(groups []string) bool { return n.try(ordinal(quantity(groups[1]))...) }

func (n *normaliser) tryDecade(groups []string) bool {
	words := yearOrQuantity(groups[1])
	if len(words) == 2 && words[0] == "one" { // "100s" is "hundreds"
		words = words[1:]
	}
	return n.try(plural(words)...)
}

func (n *normaliser) tryTime(groups []string) bool {
	hours, minutes, half := valueOf(groups[1]), groups[2], groups[3]
	if minutes == "" && half == "" {
		return false
	}
	var onTheHour []string
	switch next := strings.ReplaceAll(n.neighbour(1), ".", ""); {
	case hours > 12:
		onTheHour = []string{"hundred"}
	case half == "" && next != "am" && next != "pm":
		onTheHour = []string{"o'clock"}
	}
	if !n.try(append(cardinal(hours), secondPair(cmp.Or(minutes, "00"), onTheHour...)...)...) {
		return false
	}
	if half != "" && !n.trySpelling(half+"m") {
		n.add(half + "m")
	}
	return true
}

func (n *normaliser) tryISODate(groups []string) bool {
	return n.tryDate([]string{groups[0], groups[2], groups[3], groups[1]})
}

// tryDate takes the month to come first, unless it cannot.
func (n *normaliser) tryDate(groups []string) bool {
	month, day := valueOf(groups[1]), valueOf(groups[2])
	if month > 12 {
		month, day = day, month
	}
	return month >= 1 && month <= 12 && day >= 1 && day <= 31 &&
		n.try(slices.Concat(months[month-1:month], ordinal(cardinal(day)), yearOrQuantity(groups[3]))...)
}

func (n *normaliser) tryFraction(groups []string) bool {
	numerator, denominator := valueOf(groups[1]), valueOf(groups[2])
	return numerator < denominator && n.try(fraction(numerator, denominator)...)
}

func (n *normaliser) tryTelephone(groups []string) bool {
	return n.try(digitByDigit(strings.ReplaceAll(groups[0], "-", ""))...)
}

var (
	signs = map[string]string{"-": "minus", "−": "minus", "+": "plus"}
	// currencies gives the singular and the plural.
	currencies = map[string][2]string{
		"$": {"dollar", "dollars"}, "€": {"euro", "euros"}, "£": {"pound", "pounds"}, "¥": {"yen", "yen"},
		"₹": {"rupee", "rupees"}, "¢": {"cent", "cents"},
	}
	scaleLetters = map[string]string{
		"k": "thousand", "m": "million", "mn": "million", "b": "billion", "bn": "billion", "tn": "trillion",
	}
)

// tryAmount says a number or a range, with any sign, scale and unit.
func (n *normaliser) tryAmount(groups []string) bool {
	sign, low, high, scale := groups[1], groups[3], groups[5], groups[6]
	symbol := cmp.Or(groups[2], groups[4], groups[7])
	currency, isMoney := currencies[symbol]
	if !isMoney && len(scale) == 1 { // "5m" may be metres, and "4K" is a letter
		return false
	}
	say := quantity
	if sign == "" && symbol == "" && scale == "" {
		if high == "" && n.isDayOfMonth(low) {
			return n.try(ordinal(cardinal(valueOf(low)))...) || n.try(quantity(low)...)
		}
		say = yearOrQuantity
	}
	words := append([]string{signs[sign]}, say(low)...)
	if high != "" {
		words = append(append(words, "to"), say(high)...)
	}
	words = append(words, cmp.Or(scaleLetters[scale], scale))
	unit, deferred := currency[1], isMoney && scale == "" && n.scaleFollows()
	switch {
	case symbol == "%":
		unit = "percent"
	case low == "1" && high == "" && scale == "" && !deferred:
		unit = currency[0]
	}
	if !deferred {
		words = append(words, unit)
	}
	if !n.try(slices.DeleteFunc(words, func(word string) bool { return word == "" })...) {
		return false
	}
	if deferred {
		n.unit = unit
	}
	return true
}

// scaleFollows reports whether the word ends in its number, and the next one is "million" or the like.
func (n *normaliser) scaleFollows() bool {
	word := n.words[n.at]
	return isDigit(rune(word[len(word)-1])) && slices.Contains(scales, n.neighbour(1))
}

func (n *normaliser) isDayOfMonth(number string) bool {
	if len(number) > 2 || valueOf(number) < 1 || valueOf(number) > 31 || n.at == 0 || n.neighbour(0) != number {
		return false
	}
	// The month has a capital, unlike the verbs "may" and "march", and no punctuation after it.
	before := n.words[n.at-1]
	month := Fold(before)
	return month != before && slices.Contains(months, cmp.Or(abbreviations[strings.TrimSuffix(month, ".")], month))
}
