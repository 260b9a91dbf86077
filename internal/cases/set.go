package cases

import (
	"fmt"
	"strings"

	"github.com/latticebench/latticebench/impl"
	"github.com/latticebench/latticebench/internal/units"
)

// Set reads text into the field of o that the column names.
func Set(o *impl.Option, column, text string) (err error) {
	name, a := strings.TrimRight(column, "12"), 0
	if strings.HasSuffix(column, "2") {
		a = 1
	}
	switch name {
	case "payoff":
		err = o.Payoff.UnmarshalText([]byte(text))
	case "style":
		err = o.Style.UnmarshalText([]byte(text))
	case "exercise_dates":
		o.ExerciseDates, err = units.Count(text)
	case "spot":
		o.Assets[a].Spot, err = units.Number(text)
	case "vol":
		o.Assets[a].Vol, err = units.Fraction(text)
	case "div":
		o.Assets[a].Div, err = units.Fraction(text)
	case "weight":
		o.Weights[a], err = units.Fraction(text)
	case "corr":
		o.Corr, err = units.Fraction(text)
	case "strike":
		o.Strike, err = units.Number(text)
	case "rate":
		o.Rate, err = units.Fraction(text)
	case "expiry":
		o.Expiry, err = units.Years(text)
	default:
		err = fmt.Errorf("%q is not an input of an option", column)
	}
	return err
}
