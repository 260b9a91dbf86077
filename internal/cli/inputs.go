package cli

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/latticebench/latticebench/impl"
	"github.com/latticebench/latticebench/internal/cases"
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
				if err := cases.Set(&o, column, text); err != nil {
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
