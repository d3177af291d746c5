package tokens

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// A Layout is what each column of some scores spells. Equal layouts of a vocabulary are the same pointer.
type Layout struct {
	// Tokens are as package ctc takes them.
	Tokens []string
	// Language is the vocabulary's own name for it, or empty.
	Language string
	names    []string
}

type layoutKey struct {
	list       *list
	width      int
	blankFirst bool // the blank is an unlisted first column
	blank      int  // a column that is the blank whatever its token, or -1
}

// fits reports whether some producer gives scores of a width for these tokens. NeMo adds the blank, and Hugging Face
// adds <s> and </s>.
func (l *list) fits(width int) bool {
	size := len(l.names)
	lacksMarkers := !slices.Contains(l.names, "<s>") && (slices.Contains(l.names, "[PAD]") || slices.Contains(l.names, "<pad>"))
	return width >= max(size-l.optional, 1) && width <= size+1 || width == size+2 && lacksMarkers && l.silent != nil
}

// Fits reports whether scores may have so many columns.
func (v *Vocabulary) Fits(width int) bool {
	return slices.ContainsFunc(v.lists, func(l *list) bool { return l.fits(width) })
}

// Widths says in words what widths fit.
func (v *Vocabulary) Widths() string {
	if len(v.lists) > 1 {
		return "the tokens of one language of " + v.path
	}
	l := v.lists[0]
	return fmt.Sprintf("the %d tokens of %s, or one more for the blank", len(l.names)-l.optional, v.path)
}

// Layout works out the columns of scores whose width fits, from the number of frames in which each is the best.
func (v *Vocabulary) Layout(wins []int) (*Layout, error) {
	fitting := slices.DeleteFunc(slices.Clone(v.lists), func(l *list) bool { return !l.fits(len(wins)) })
	if exact := slices.DeleteFunc(slices.Clone(fitting), func(l *list) bool { return len(l.names) != len(wins) }); len(exact) > 0 {
		fitting = exact
	}
	if len(fitting) != 1 {
		return nil, fmt.Errorf("%d languages of %s fit scores of %d columns: %s; choose one with --target-lang",
			len(fitting), v.path, len(wins), languagesOf(fitting))
	}
	key := layoutKey{list: fitting[0], width: len(wins), blank: -1}
	key.blankFirst = key.width == len(key.list.names)+1 && v.blankIsFirst(key.list, wins)
	layout, frames, top := v.layout(key), sum(wins), slices.Index(wins, slices.Max(wins))
	var err error
	if v.blank != "" {
		if key.blank, err = layout.column(v.blank); err != nil {
			return nil, err
		}
		if frames >= 8 && 4*wins[top] > frames && 4*wins[key.blank] < wins[top] {
			return nil, contradiction("--blank gives "+layout.describe(key.blank), wins[key.blank], layout.describe(top), wins[top], frames)
		}
		return v.layout(key), nil
	}
	blanks := 0
	for column, token := range layout.Tokens {
		if token == "" {
			blanks += wins[column]
		}
	}
	// Some lists have a sign for the blank: torchaudio's is a dash.
	isSign := func(name string) bool {
		return slices.Contains([]string{"-", "_", "ε", "ϵ", "^", "*", "~", "%"}, name)
	}
	switch hasBlank := slices.Contains(layout.Tokens, ""); {
	case isSign(layout.names[top]) && wins[top] > blanks:
		key.blank = top
	case !hasBlank:
		if key.blank = slices.IndexFunc(layout.names, isSign); key.blank < 0 {
			return nil, fmt.Errorf("no token of %s is a blank, and the scores have no further column for one; name it with --blank", v.path)
		}
	case frames >= 16 && 10*wins[top] > 3*frames && 10*blanks < wins[top]:
		return nil, fmt.Errorf("%w; if the tokens are this recogniser's, name the blank with --blank",
			contradiction("by "+v.path+" the blank is "+layout.describe(layout.likelyBlank()), blanks, layout.describe(top), wins[top], frames))
	}
	return v.layout(key), nil
}

func contradiction(claim string, claimed int, top string, wins, frames int) error {
	return fmt.Errorf("%s, which is the best in %d of %d frames, while %s is the best in %d, as a blank would be", claim, claimed, frames, top, wins)
}

func sum(numbers []int) (total int) {
	for _, n := range numbers {
		total += n
	}
	return total
}

func isNamedAsBlank(name string) bool {
	return slices.Contains([]string{"", "blk", "blank", "pad", "s", "eps", "epsilon", "ctc_blank", "b"}, strings.ToLower(strings.Trim(name, "<>[]"))) &&
		(name == "" || isMarker(name))
}

func (v *Vocabulary) blankIsFirst(l *list, wins []int) bool {
	if isNamedAsBlank(l.names[0]) {
		return false
	}
	return v.blank == "0" || v.blank == "" && wins[0] > 2*wins[len(wins)-1] && 4*wins[0] > sum(wins)
}

func (v *Vocabulary) layout(key layoutKey) *Layout {
	v.mutex.Lock()
	defer v.mutex.Unlock()
	if known := v.layouts[key]; known != nil {
		return known
	}
	l := &Layout{Tokens: make([]string, key.width), names: make([]string, key.width), Language: key.list.language}
	first := 0
	if key.blankFirst {
		first = 1
	}
	copy(l.Tokens[first:], key.list.spellings())
	copy(l.names[first:], key.list.names)
	if key.blank >= 0 {
		l.Tokens[key.blank] = ""
	}
	v.layouts[key] = l
	return l
}

func (l *Layout) column(stated string) (int, error) {
	number, err := strconv.Atoi(stated)
	switch width := len(l.names); {
	case err == nil && number >= -width && number < width:
		return (number + width) % width, nil
	case slices.Contains(l.names, stated):
		return slices.Index(l.names, stated), nil
	}
	return 0, fmt.Errorf("--blank is %q, which is no token and none of the %d columns", stated, len(l.names))
}

func (l *Layout) likelyBlank() int {
	if column := slices.IndexFunc(l.names, isNamedAsBlank); column >= 0 {
		return column
	}
	return slices.Index(l.Tokens, "")
}

func (l *Layout) describe(column int) string {
	if l.names[column] == "" {
		return fmt.Sprintf("column %d", column)
	}
	return fmt.Sprintf("column %d (%q)", column, l.names[column])
}
