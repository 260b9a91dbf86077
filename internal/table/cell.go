package table

import (
	"fmt"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"
)

// Clean returns a cell as it is meant: trimmed, with full-width forms, odd
// spaces and minus signs made plain, and without a spreadsheet's ="…" or
// leading apostrophe.
func Clean(cell string) string {
	if !isASCII(cell) {
		cell = strings.Map(func(c rune) rune {
			switch {
			case c == '−' || c == '–' || c == '—':
				return '-'
			case c == '’':
				return '\''
			case unicode.Is(unicode.Cf, c): // byte-order and direction marks
				return -1
			}
			return c
		}, norm.NFKC.String(cell))
	}
	for cell != "" && cell[0] <= ' ' {
		cell = cell[1:]
	}
	for cell != "" && cell[len(cell)-1] <= ' ' {
		cell = cell[:len(cell)-1]
	}
	switch {
	case len(cell) > 2 && cell[0] == '=' && cell[1] == '"' && cell[len(cell)-1] == '"':
		return cell[2 : len(cell)-1]
	case len(cell) > 1 && cell[0] == '\'':
		return strings.TrimSuffix(cell[1:], "'")
	}
	return cell
}

// Words splits a name into its words and numbers, in lower case and without
// accents: "Clôture (EUR)", "clotureEUR" and "<CLOTURE_EUR>" give the same two.
func Words(name string) []string {
	var text strings.Builder
	last := ' '
	for _, c := range norm.NFKD.String(name) {
		switch {
		case c >= 0x300 && c <= 0x36f: // accents, but not the voicing marks of kana
			continue
		case !unicode.In(c, unicode.L, unicode.M, unicode.Nd):
			c = ' '
		case unicode.IsUpper(c) && unicode.IsLower(last), unicode.IsDigit(c) != unicode.IsDigit(last):
			text.WriteByte(' ')
		}
		text.WriteRune(unicode.ToLower(c))
		last = c
	}
	return strings.Fields(unstroke.Replace(norm.NFC.String(text.String())))
}

var unstroke = strings.NewReplacer("ß", "ss", "ı", "i", "ł", "l", "ø", "o", "đ", "d")

// Blank reports whether a clean cell says that it has no value.
func Blank(cell string) bool {
	if len(cell) > len("null") {
		return false
	}
	switch strings.ToLower(cell) {
	case "", ".", "..", "-", "--", "---", "null", "none", "nil", "na", "n/a", "n.a.", "nd", "n/d", "<na>", `\n`:
		return true
	}
	return false
}

// Failed reports whether a clean cell is what a failed calculation leaves: NaN, #N/A, #DIV/0!.
func Failed(cell string) bool {
	return strings.HasPrefix(cell, "#") || strings.EqualFold(cell, "nan")
}

// Quote shows a cell in a message, cut short if it is long.
func Quote(cell string) string {
	const most = 60
	if utf8.RuneCountInString(cell) > most {
		cell = string([]rune(cell)[:most]) + "…"
	}
	return strconv.Quote(cell)
}

// List shows the first of some cells in a message.
func List(cells []string) string {
	const most = 24
	var shown []string
	for _, cell := range cells[:min(len(cells), most)] {
		shown = append(shown, Quote(cell))
	}
	if len(cells) > most {
		shown = append(shown, fmt.Sprintf("and %d more", len(cells)-most))
	}
	return strings.Join(shown, ", ")
}

// AsText returns a cell in a form that a spreadsheet will not run as a formula.
// Numbers such as -0.05 are left as they are.
func AsText(cell string) string {
	start := strings.TrimLeftFunc(cell, func(c rune) bool { return c <= ' ' || unicode.IsSpace(c) })
	first, _ := utf8.DecodeRuneInString(start)
	if !strings.ContainsRune("=+-@＝＋－＠", first) || strings.Trim(start, "-") == "" {
		return cell
	}
	if (first == '+' || first == '-') && strings.Trim(start, "0123456789+-.,%eE ") == "" && IsNumber(start) {
		return cell
	}
	return "'" + cell
}
