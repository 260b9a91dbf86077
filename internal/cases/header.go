package cases

import (
	"slices"
	"strings"

	"github.com/latticebench/latticebench/internal/table"
)

// columnNames has each column's own name, and then what else it may be called.
// Case, spaces and punctuation do not count.
var columnNames = [][]string{
	{"id"},
	{"payoff", "type", "optiontype", "callput", "putcall", "cp", "right"},
	{"style", "exercise", "exercisestyle", "exercisetype", "optionstyle"},
	{"spot1", "spot", "s", "s0", "s1", "spotprice", "underlyingprice", "stockprice", "shareprice", "assetprice"},
	{"spot2", "s2"},
	{"vol1", "vol", "volatility", "volatility1", "sigma", "sigma1", "σ", "impliedvol", "impliedvolatility", "iv"},
	{"vol2", "volatility2", "sigma2"},
	{"div1", "div", "q", "q1", "yield", "dividend", "dividend1", "divyield", "dividendyield"},
	{"div2", "q2", "dividend2"},
	{"corr", "correlation", "ρ"},
	{"rate", "r", "rf", "interest", "interestrate", "riskfree", "riskfreerate", "riskfreeinterestrate"},
	{"expiry", "t", "maturity", "ttm", "timetoexpiry", "timetoexpiration", "timetomaturity"},
	{"strike", "k", "strikeprice", "exerciseprice"},
	{"weight1", "w1"},
	{"weight2", "w2"},
	{"exercise_dates"},
	{"scheme"},
	{"steps"},
	{"value", "quote", "marketprice", "marketquote"},
	{"tolerance", "tol"},
	{"source"},
}

func isNumeric(name string) bool {
	return !slices.Contains([]string{"id", "payoff", "style", "scheme", "source"}, name)
}

// looseNames often mean something else, such as a ticker or a greek, so they
// count only where neither another column nor a flag gives the input.
var looseNames = map[string]string{
	"underlying": "spot1", "stock": "spot1", "x": "strike", "rho": "corr", "premium": "value",
	"time": "expiry", "term": "expiry", "tenor": "expiry", "expiration": "expiry",
}

// How a column is named, from the strongest claim to the weakest.
const (
	byOwnName = iota
	byAlias
	byLooseName
)

// column is where one of columnNames is in a file.
type column struct {
	index int
	claim int
	unit  string // from the header, for numbers that have none: "%" for "Vol (%)", "d" for "Expiry (days)"
}

// identify returns which column a header cell names, or "".
func identify(cell string) (string, column) {
	var bracketed []string
	percent := strings.Contains(cell, "%")
	if i := strings.IndexAny(cell, "([%"); i > 0 {
		cell, bracketed = cell[:i], table.Words(cell[i:])
	}
	words := table.Words(cell)
	if slices.Equal(words, []string{"dte"}) {
		words = []string{"days", "to", "expiry"}
	}
	name, claim := lookUp(words)
	if name == "" {
		// The unit may be one of the words: "vol_pct", "expiry in days", "days to expiry".
		i := slices.IndexFunc(words, func(word string) bool { return unitOf(word) != "" })
		switch {
		case i == 0 && isTimeUnit(unitOf(words[0])) && strings.HasSuffix(words[0], "s"):
			name, claim = lookUp(slices.Concat([]string{"time"}, words[1:]))
		case i > 0 && i == len(words)-1:
			name, claim = lookUp(slices.DeleteFunc(slices.Clone(words[:i]), func(word string) bool { return word == "in" }))
		}
		if name == "" || isTimeUnit(unitOf(words[i])) != (name == "expiry") {
			return "", column{}
		}
		bracketed = append(bracketed, words[i])
	}
	c := column{claim: claim}
	for _, word := range bracketed {
		if name == "expiry" && (word == "trading" || word == "business") {
			return "", column{} // a year of such days has no agreed length
		}
		if unit := unitOf(word); unit != "" && isTimeUnit(unit) == (name == "expiry") && c.unit == "" {
			c.unit = unit
		}
	}
	if percent {
		c.unit = "%"
	}
	return name, c
}

func lookUp(words []string) (name string, claim int) {
	key := strings.Join(words, "")
	for _, names := range columnNames {
		if key == strings.ReplaceAll(names[0], "_", "") {
			return names[0], byOwnName
		} else if slices.Contains(names[1:], key) {
			return names[0], byAlias
		}
	}
	return looseNames[key], byLooseName
}

// unitOf returns the suffix that gives a number the unit named by word, or "".
func unitOf(word string) string {
	switch strings.TrimSuffix(word, "s") {
	case "pct", "percent":
		return "%"
	case "bp":
		return "e-4"
	case "d", "day", "w", "wk", "week", "m", "mo", "month", "y", "yr", "year":
		return word[:1]
	}
	return ""
}

func isTimeUnit(unit string) bool { return len(unit) == 1 && unit != "%" }

func isColumnName(cell string) bool {
	name, _ := identify(cell)
	return name != ""
}

// readHeader takes for the header the first row with the most known names.
func (r *Reader) readHeader() error {
	head := r.table.Head()
	at, most := 0, 0
	for i, row := range head {
		names := 0
		for k := range row.Cells {
			if isColumnName(row.Cell(k)) {
				names++
			}
		}
		if names > most {
			at, most = i, names
		}
	}
	if most == 0 {
		return table.Errorf(head[0].Line, "no header was found, only %s; start with a row such as payoff,style,spot1,vol1,rate,expiry,strike", table.List(head[0].Cells))
	}
	r.table.Skip(at + 1)
	r.header = head[at].Cells
	if err := r.findColumns(head[at]); err != nil {
		return err
	}
	for _, row := range head[at+1:] {
		// Between commas, a cell past the header is more likely the half of a number.
		for len(r.header) < len(row.Cells) && r.table.Separator != ',' {
			r.header = append(r.header, "")
		}
		for name := range r.columns {
			if n, ok := table.ParseNumber(r.cell(row, name)); ok && isNumeric(name) {
				r.marks.Count(n)
			}
		}
	}
	return r.checkRequired(head[at])
}

func (r *Reader) findColumns(header table.Row) error {
	r.columns = map[string]column{}
	for claim := range byLooseName + 1 {
		for i := range header.Cells {
			name, c := identify(header.Cell(i))
			if name == "" || c.claim != claim || claim == byLooseName && r.supplies(name) {
				continue
			}
			c.index = i
			if other, taken := r.columns[name]; !taken {
				r.columns[name] = c
			} else if other.claim == c.claim && name != "id" && name != "source" {
				return table.Errorf(header.Line, "columns %d and %d both give %s; rename or remove one", other.index+1, i+1, name)
			}
		}
	}
	// A misspelt column matters only if what it was meant to be is then defaulted.
	var unused, defaulted []string
	for i := range header.Cells {
		if cell := header.Cell(i); cell != "" && !isColumnName(cell) && !slices.Contains(resultColumns, cell) {
			unused = append(unused, cell)
		}
	}
	for _, name := range []string{"payoff", "style", "rate", "div1", "div2", "corr"} {
		if !r.supplies(name) && (r.supplies("spot2") || !slices.Contains(secondAsset, name)) {
			defaulted = append(defaulted, name)
		}
	}
	if unused != nil && defaulted != nil {
		r.warnings.Addf("", header.Line, "copied but not used: %s; left at the default: %s", table.List(unused), strings.Join(defaulted, ", "))
	}
	return nil
}

func (r *Reader) supplies(name string) bool {
	_, ok := r.columns[name]
	return ok || r.defaults[name] != ""
}

func (r *Reader) checkRequired(header table.Row) error {
	for _, name := range []string{"spot1", "vol1", "expiry"} {
		if !r.supplies(name) {
			return table.Errorf(header.Line, "there is no column %s among %s; add it, or give --%s", name, table.List(header.Cells), flagName(name))
		}
	}
	return nil
}

func flagName(column string) string {
	return strings.Replace(strings.TrimRight(column, "12"), "weight", "weights", 1)
}

// cell returns the row's clean cell in a column, or "" if it is blank or absent.
func (r *Reader) cell(row table.Row, name string) string {
	c, ok := r.columns[name]
	if cell := row.Cell(c.index); ok && !table.Blank(cell) {
		return cell
	}
	return ""
}
