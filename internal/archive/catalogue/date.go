package catalogue

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/lattent/lattent/internal/fileio/lines"
)

// A DateOrder says what 03/04/2008 means. The zero value does not know.
type DateOrder string

// The orders.
const (
	DayFirst   DateOrder = "dmy"
	MonthFirst DateOrder = "mdy"
)

var errAmbiguous = errors.New("has two meanings")

const day, month = "2006-01-02", "2006-01"

// layouts are the dates that have one meaning, each with the form that it is given.
var layouts = [][2]string{
	{"2006-1-2", day}, {"2006-1", month}, {"2006", "2006"}, {"2006/1/2", day}, {"2006.1.2", day}, {"20060102", day}, {"2.1.2006", day},
	{"2 January 2006", day}, {"2 Jan 2006", day}, {"2-Jan-2006", day}, {"January 2 2006", day}, {"Jan 2 2006", day},
	{"Monday 2 January 2006", day}, {"Monday January 2 2006", day},
	{"January 2006", month}, {"Jan 2006", month}, {"Jan-2006", month}, {"1/2006", month}, {"2006/1", month},
}

var (
	timeOfDay  = regexp.MustCompile(`[T ]\d\d?:\d\d.*$`)
	ordinal    = regexp.MustCompile(`(\d)(st|nd|rd|th)\b`)
	numericDay = regexp.MustCompile(`^(\d\d?)[/-](\d\d?)[/-](\d{4})$`)
	shortYear  = regexp.MustCompile(`^(\d\d?[/.]\d\d?[/.]|\d\d?[- ][A-Za-z]{3}[- ])(\d\d)$`)
)

func plainDate(text string) string {
	text = ordinal.ReplaceAllString(timeOfDay.ReplaceAllString(text, ""), "$1")
	return strings.Join(strings.Fields(strings.ReplaceAll(text, ",", " ")), " ")
}

// ParseDate gives a date as 2008-03-21, 2008-03 or 2008. With no order it refuses 03/04/2008, but takes 19/02/1987.
func ParseDate(text string, order DateOrder) (string, error) {
	plain := plainDate(text)
	if numbers := numericDay.FindStringSubmatch(plain); numbers != nil {
		if order == "" {
			order = orderOf(plain)
		}
		first, second := strings.TrimLeft(numbers[1], "0"), strings.TrimLeft(numbers[2], "0")
		switch {
		case order == "" && first != second:
			return "", fmt.Errorf("%s %w; write it as 2008-03-21", lines.Quote(text), errAmbiguous)
		case order == DayFirst:
			first, second = second, first
		}
		plain = numbers[3] + "-" + first + "-" + second
	}
	for _, layout := range layouts {
		if date, err := time.Parse(layout[0], plain); err == nil {
			return date.Format(layout[1]), nil
		}
	}
	return "", fmt.Errorf("%s is not a date such as 2008-03-21, 2008-03 or 2008", lines.Quote(text))
}

// orderOf returns the only order in which a date can be read, or "".
func orderOf(plain string) DateOrder {
	numbers := numericDay.FindStringSubmatch(plain)
	if numbers == nil {
		return ""
	}
	first, _ := strconv.Atoi(numbers[1])
	second, _ := strconv.Atoi(numbers[2])
	switch {
	case first > 12 && second <= 12:
		return DayFirst
	case second > 12 && first <= 12:
		return MonthFirst
	case first > 12: // no date at all, as either order will find
		return "none"
	}
	return ""
}

func isFullDate(cell string) bool {
	date, err := ParseDate(cell, "")
	return len(date) == len(day) || errors.Is(err, errAmbiguous)
}

// withCentury takes a year of two digits for the latest such year that has begun.
func withCentury(plain string) string {
	parts := shortYear.FindStringSubmatch(plain)
	if parts == nil {
		return plain
	}
	year, _ := strconv.Atoi(parts[2])
	now := time.Now().Year()
	return parts[1] + strconv.Itoa(now-(now-year)%100)
}

var undated = strings.Fields("unknown undated n.d. n.d nd s.d. n/a na none null - ? 0000-00-00")

// chooseDates makes a column the one named date. Another that had that name is kept as "other date".
func (c *Catalogue) chooseDates(wanted string) error {
	column, err := c.findColumn(wanted)
	if err != nil {
		return err
	}
	if other := slices.Index(c.header.cells, "date"); other >= 0 {
		c.header.cells[other] = "other date"
	}
	c.header.cells[column] = "date"
	return nil
}

// suggestDates warns of a column that seems to hold dates under another name. It is not taken unasked, since it may
// be the day on which a tape was copied.
func (c *Catalogue) suggestDates() {
	for column, title := range c.header.cells {
		dates := 0
		for _, row := range c.rows[:min(len(c.rows), sampleRows)] {
			if isFullDate(withCentury(plainDate(row.cells[column]))) {
				dates++
			}
		}
		if 2*dates > min(len(c.rows), sampleRows) || dateTitle.MatchString(title) {
			c.Warnings = append(c.Warnings, fmt.Sprintf("%s: no column is named date, so it dates no recording; to use one, give --metadata-date %q", c.Name, title))
			return
		}
	}
}

var dateTitle = regexp.MustCompile(`(?i)(^|[^a-z])(date|year)([^a-z]|$)`)

// readDates lets one date that has a single meaning settle the order of the whole column.
func (c *Catalogue) readDates(order DateOrder) error {
	column := slices.Index(c.header.cells, "date")
	if column < 0 {
		c.suggestDates()
		return nil
	}
	dates := make([]string, len(c.rows))
	isStated, guessedCentury := order != "", false
	var settler Row
	for i, row := range c.rows {
		plain := plainDate(row.cells[column])
		dates[i] = withCentury(plain)
		if dates[i] != plain && !guessedCentury {
			guessedCentury = true
			c.Warnings = append(c.Warnings, fmt.Sprintf("%s:%d: years have two digits, so %s is read as %s", c.Name, row.Line, plain, dates[i]))
		}
		own := orderOf(dates[i])
		switch {
		case isStated || own != DayFirst && own != MonthFirst:
		case order == "":
			order, settler = own, row
		case own != order:
			return c.at(row, fmt.Errorf("%s and %s on line %d have day and month in different orders", row.cells[column], settler.cells[column], settler.Line))
		}
	}
	for i, row := range c.rows {
		written := row.cells[column]
		if written == unreadable {
			continue
		}
		row.cells[column] = ""
		if written == "" || slices.Contains(undated, strings.ToLower(written)) {
			continue
		}
		date, err := ParseDate(dates[i], order)
		if errors.Is(err, errAmbiguous) {
			return c.at(row, fmt.Errorf("%s %w, and no other date settles it; give --date-order dmy or --date-order mdy", lines.Quote(written), errAmbiguous))
		} else if err != nil {
			c.Faults = append(c.Faults, c.at(row, fmt.Errorf("%w, and is left out", err)))
			date = unreadable
		}
		row.cells[column] = date
	}
	return nil
}

// unreadable stands for a cell that must neither set its field nor clear it.
const unreadable = "\x00"
