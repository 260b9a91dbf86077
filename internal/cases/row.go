package cases

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/latticebench/latticebench/impl"
	"github.com/latticebench/latticebench/internal/table"
	"github.com/latticebench/latticebench/internal/units"
)

var (
	firstAsset  = []string{"spot1", "vol1", "div1", "rate", "expiry", "strike"}
	secondAsset = []string{"spot2", "vol2", "div2", "corr", "weight1", "weight2"}
	required    = []string{"spot1", "vol1", "spot2", "vol2", "expiry", "strike", "exercise_dates"}
)

func (r *Reader) parse(row table.Row, c *Case) error {
	if len(row.Cells) > len(r.header) {
		return fmt.Errorf("%d cells under %d columns, the extra being %q; name every column, and put quotes round a cell with a comma in it",
			len(row.Cells), len(r.header), strings.Join(row.Cells[len(r.header):], ","))
	}
	c.ID, c.Source = r.cell(row, "id"), r.cell(row, "source")
	c.Scheme = strings.ToLower(r.cell(row, "scheme"))
	if err := r.parseOption(row, &c.Option); err != nil {
		return err
	}
	steps, err := r.number(row, "steps")
	if err == nil && steps != "" {
		if c.Steps, err = units.Count(steps); err == nil && c.Steps < 1 {
			err = fmt.Errorf("is %d; give 1 or more, or leave it empty", c.Steps)
		}
	}
	if err != nil {
		return inColumn("steps", err)
	}
	return r.parseValue(row, c)
}

func (r *Reader) parseValue(row table.Row, c *Case) error {
	value, err := r.number(row, "value")
	if c.HasValue = value != ""; c.HasValue {
		c.Value, err = units.Number(value)
	}
	if err != nil {
		return inColumn("value", err)
	}
	tolerance, err := r.number(row, "tolerance")
	if c.HasTolerance = tolerance != ""; c.HasTolerance {
		if c.Tolerance, err = units.Fraction(tolerance); c.Tolerance < 0 {
			err = fmt.Errorf("is %s; give 0 or more", tolerance)
		}
		if strings.HasSuffix(tolerance, "%") {
			c.Tolerance *= math.Abs(c.Value)
		}
	}
	return inColumn("tolerance", err)
}

func (r *Reader) parseOption(row table.Row, o *impl.Option) error {
	if err := r.parseContract(row, o); err != nil {
		return err
	}
	names := firstAsset
	if o.Payoff.Assets() == 2 {
		o.Weights = [2]float64{1, 1}
		names = slices.Concat(names, secondAsset)
	} else if n, _ := table.ParseNumber(r.cell(row, "spot2")); n.Value('.') != 0 {
		return fmt.Errorf("spot2: %v is on one asset; leave out the second, or choose a payoff such as max-call", o.Payoff)
	} else if n, ok := table.ParseNumber(r.cell(row, "weight1")); ok && n.Value('.') != 1 && n.Value('.') != 0 {
		return fmt.Errorf("weight1: %v takes no weights; leave them out", o.Payoff)
	}
	if o.Style == impl.Bermudan || r.cell(row, "exercise_dates") != "" {
		names = slices.Concat(names, []string{"exercise_dates"})
	}
	for _, name := range names {
		text, err := r.number(row, name)
		switch {
		case err != nil:
		case text != "":
			err = Set(o, name, text)
		case slices.Contains(required, name) && (name != "strike" || o.Payoff != impl.Exchange):
			err = fmt.Errorf("is empty; fill it in, or give --%s", strings.ReplaceAll(flagName(name), "_", "-"))
		}
		if err != nil {
			return inColumn(name, err)
		}
	}
	if o.Payoff.Assets() == 2 && o.Weights == [2]float64{} {
		return errors.New("weight1: both weights are 0, so nothing is held; leave them empty for 1 and 1")
	}
	if o.Weights == [2]float64{1, 1} {
		o.Weights = [2]float64{}
	}
	return o.Validate()
}

// parseContract reads the payoff and the style, whose defaults follow from
// whether there is a second spot and whether there are exercise dates.
func (r *Reader) parseContract(row table.Row, o *impl.Option) (err error) {
	text := func(name string) string { return cmp.Or(r.cell(row, name), r.defaults[name]) }
	given := func(name string) bool { return strings.Trim(text(name), "0.,") != "" }
	payoff, style := text("payoff"), text("style")
	// One cell may hold both, as in "American put".
	if first, rest, ok := strings.Cut(payoff, " "); ok {
		if own, err := parseStyle(first); err == nil {
			if other, err := parseStyle(cmp.Or(r.cell(row, "style"), first)); err != nil || other != own {
				return fmt.Errorf("style: is %s, but the payoff is %s; make them agree", table.Quote(style), table.Quote(payoff))
			}
			payoff, style = rest, first
		}
	}
	o.Payoff = impl.Call
	if payoff != "" {
		if o.Payoff, err = parsePayoff(payoff); err != nil {
			return err
		}
	} else if given("spot2") {
		o.Payoff = impl.MaxCall
	}
	if style != "" {
		o.Style, err = parseStyle(style)
	} else if given("exercise_dates") {
		o.Style = impl.Bermudan
	}
	return err
}

// parseStyle takes any start of a style's name, such as "A" or "Euro.".
func parseStyle(text string) (s impl.Style, err error) {
	start := strings.ToLower(strings.TrimSuffix(text, "."))
	for _, s := range impl.Styles() {
		if start != "" && strings.HasPrefix(s.String(), start) {
			return s, nil
		}
	}
	return s, s.UnmarshalText([]byte(text))
}

func parsePayoff(text string) (p impl.Payoff, err error) {
	name := strings.TrimSuffix(strings.Join(table.Words(text), "-"), "-option")
	switch name {
	case "c", "calls":
		return impl.Call, nil
	case "p", "puts":
		return impl.Put, nil
	}
	if p.UnmarshalText([]byte(name)) == nil {
		return p, nil
	}
	return p, p.UnmarshalText([]byte(text))
}

// number returns a cell as package units reads it ("1.234,5 €" becomes
// "1234.5"), or the default for an empty one.
func (r *Reader) number(row table.Row, name string) (string, error) {
	cell := r.cell(row, name)
	if cell == "" {
		return r.defaults[name], nil
	}
	digits, unit := cell, r.columns[name].unit
	if name == "expiry" {
		digits = strings.TrimRightFunc(cell, unicode.IsLetter)
		if word := strings.ToLower(cell[len(digits):]); word != "" {
			if unit = unitOf(word); !isTimeUnit(unit) || word == "ms" {
				digits = cell
			}
		}
	}
	n, ok := table.ParseNumber(strings.TrimSpace(digits))
	switch {
	case !ok && name == "expiry":
		return "", fmt.Errorf("%s is not a length of time; write years as 0.25, months as 3m, or days as 6d", table.Quote(cell))
	case !ok:
		return "", fmt.Errorf("%s is not a finite number; write it as 100, 0.25 or 5%%", table.Quote(cell))
	case n.Percent:
		unit = "%"
	}
	decimal := r.decimalFor(n, name)
	if decimal == 0 {
		return "", fmt.Errorf("%s may be %v or %v; name the decimal mark with --decimal point or --decimal comma", table.Quote(cell), n.Value(n.Doubt), n.Value(0))
	}
	text := strconv.FormatFloat(n.Value(decimal), 'f', -1, 64) + unit
	if size := unusual[name]; size > 0 && math.Abs(n.Value(decimal)) >= size {
		if warning := units.MissingPercent(text, size); warning != "" {
			r.warnings.Addf("rows like it", row.Line, "%s %s", name, warning)
		}
	}
	return text, nil
}

var (
	unusual = map[string]float64{
		"vol1": units.UnusualVol, "vol2": units.UnusualVol, "rate": units.UnusualRate, "div1": units.UnusualRate, "div2": units.UnusualRate,
	}
	// thousands are the columns in which 1,250 may well be above a thousand.
	thousands = []string{"spot1", "spot2", "strike", "value", "weight1", "weight2", "steps", "exercise_dates"}
)

// decimalFor returns the decimal mark with which to read n, or 0 if the file
// does not settle it.
func (r *Reader) decimalFor(n table.Number, name string) byte {
	switch {
	case n.Doubt == 0:
		return '.'
	case r.decimal != 0:
		return r.decimal
	case !slices.Contains(thousands, name) && r.columns[name].unit != "d":
		return n.Doubt
	case r.marks.Commas == 0 && (r.marks.Points > 0 || n.Doubt == '.'):
		return '.'
	case r.marks.Points == 0 && r.marks.Commas > 0:
		return ','
	case n.Doubt == '.' && (r.marks.Decimal() == '.' || r.table.Separator == 0): // a workbook stores numbers with a point
		return '.'
	}
	return 0
}

func inColumn(name string, err error) error {
	if err == nil {
		return nil
	}
	return &impl.InputError{Field: name, Problem: err.Error()}
}
