package cli

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/latticebench/latticebench/impl"
	"github.com/latticebench/latticebench/internal/units"
)

// inputs is an option as text, keyed by case-file column: "spot1", "rate".
type inputs map[string]string

// option reads and validates the inputs. Its errors name the flags.
func (in inputs) option() (impl.Option, error) {
	o := impl.Option{Payoff: impl.Call}
	if in["spot2"] != "" {
		o.Payoff = impl.MaxCall
	}
	if in["exercise_dates"] != "" {
		o.Style = impl.Bermudan
	}
	for _, flag := range optionFlagTable {
		for _, column := range flag.columns {
			if text := in[column]; text != "" {
				if err := setInput(&o, column, text); err != nil {
					return o, nameFlag(column, err)
				}
			}
		}
	}
	if err := in.checkComplete(o.Payoff); err != nil {
		return o, err
	}
	if err := o.Validate(); err != nil {
		return o, nameFlag("", err)
	}
	return o, nil
}

func (in inputs) checkComplete(payoff impl.Payoff) error {
	var missing []string
	for _, column := range []string{"spot1", "vol1", "strike", "expiry"} {
		if in[column] == "" && (column != "strike" || payoff != impl.Exchange) {
			missing = append(missing, flagFor(column))
		}
	}
	if missing != nil {
		return fmt.Errorf("the option lacks %s; for example: --spot 100 --vol 20%% --strike 100 --rate 5%% --expiry 1", strings.Join(missing, ", "))
	}
	for _, flag := range optionFlagTable {
		if len(flag.columns) < 2 {
			continue
		}
		first, second := in[flag.columns[0]], in[flag.columns[1]]
		switch {
		case payoff.Assets() == 2 && first != "" && second == "":
			return fmt.Errorf("--%[1]s: %[2]v is on two assets; give a value for each, as --%[1]s %[3]s,%[3]s", flag.name, payoff, first)
		case payoff.Assets() == 1 && second != "" && flag.name != "weights":
			return fmt.Errorf("--%s: %v is on one asset; give one value, or choose a payoff such as max-call", flag.name, payoff)
		}
	}
	if in["weight1"] != "" && !slices.ContainsFunc([]string{in["weight1"], in["weight2"]}, nonZero) {
		return errors.New("--weights: both are 0, so nothing is held; give at least one weight that is not")
	}
	return nil
}

func nonZero(text string) bool {
	x, err := units.Number(text)
	return err == nil && x != 0
}

// setInput reads text into the field of o that the column names.
func setInput(o *impl.Option, column, text string) (err error) {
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

// nameFlag puts before err the flag at fault: the one that err names, if it is
// an input error, and otherwise the column's.
func nameFlag(column string, err error) error {
	if bad, ok := errors.AsType[*impl.InputError](err); ok {
		return fmt.Errorf("%s: %s", flagFor(bad.Field), bad.Problem)
	}
	return fmt.Errorf("%s: %w", flagFor(column), err)
}

func flagFor(column string) string {
	for _, flag := range optionFlagTable {
		if k := slices.Index(flag.columns, column); k >= 0 {
			return "--" + flag.name + [...]string{"", " (second asset)"}[k]
		}
	}
	return "--" + column
}
