package cli

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/latticebench/latticebench/impl"
	"github.com/latticebench/latticebench/internal/units"
)

// optionFlag is a flag that describes an option, with the case-file columns
// that its comma-separated values stand for.
type optionFlag struct {
	name    string
	columns []string
	unusual float64 // the size from which a bare number was probably meant as a percentage
	usage   string
}

var optionFlagTable = []optionFlag{
	{"payoff", []string{"payoff"}, 0, "the payoff's `NAME`, from the list command (default call, or max-call on two assets)"},
	{"style", []string{"style"}, 0, "the exercise `STYLE`: european, american or bermudan (default european)"},
	{"exercise-dates", []string{"exercise_dates"}, 0, "`N` equally spaced dates of a bermudan option, the last at expiry"},
	{"spot", []string{"spot1", "spot2"}, 0, "today's `PRICE` of each asset, as 100 or 46.74,41.77"},
	{"vol", []string{"vol1", "vol2"}, units.UnusualVol, "annual `VOLATILITY` of each asset, as 0.2 or 27%,17%"},
	{"div", []string{"div1", "div2"}, units.UnusualRate, "annual dividend `YIELD` of each asset (default 0)"},
	{"corr", []string{"corr"}, 0, "`CORRELATION` of two assets (default 0)"},
	{"weights", []string{"weight1", "weight2"}, 0, "`UNITS` held of each of two assets (default 1,1)"},
	{"strike", []string{"strike"}, 0, "the strike `PRICE`"},
	{"rate", []string{"rate"}, units.UnusualRate, "annual continuous interest `RATE`, as 0.0252 or 2.52% (default 0)"},
	{"expiry", []string{"expiry"}, 0, "`TIME` to expiry: years as 0.25, months as 3m, days as 6d"},
}

// paperOption is the option of Resnianty, Saepudin and Umbara, on Microsoft and
// Coca-Cola.
var paperOption = inputs{
	"spot1": "46.74", "spot2": "41.77", "vol1": "0.272723", "vol2": "0.168735",
	"strike": "35", "rate": "2.52%", "expiry": "6d",
}

// optionFlags are the flags that describe an option.
type optionFlags struct {
	// example, if set, fills in what the flags leave out when they name no assets.
	example inputs
	history historyFlags
}

func (f *optionFlags) register(cmd *cobra.Command) {
	cmd.Flags().SortFlags = false
	for _, flag := range optionFlagTable {
		cmd.Flags().String(flag.name, "", flag.usage)
	}
	f.history.register(cmd)
	complete(cmd, "payoff", names(impl.Payoffs(), impl.Payoff.String))
	complete(cmd, "style", names(impl.Styles(), impl.Style.String))
}

// option returns the valid option that the flags describe.
func (f *optionFlags) option(cmd *cobra.Command) (impl.Option, error) {
	in, err := f.inputs(cmd)
	if err != nil {
		return impl.Option{}, err
	}
	return in.option()
}

// inputs returns what the flags say, and warns of what looks like a slip.
func (f *optionFlags) inputs(cmd *cobra.Command) (inputs, error) {
	in := inputs{}
	for _, flag := range optionFlagTable {
		given := cmd.Flags().Lookup(flag.name)
		if !given.Changed {
			continue
		}
		values := strings.Split(given.Value.String(), ",")
		if len(values) > len(flag.columns) || slices.Contains(values, "") {
			return nil, fmt.Errorf("--%s %q: give %s, with a point for decimals",
				flag.name, given.Value, [...]string{1: "one value", 2: "one value for each asset, at most two"}[len(flag.columns)])
		}
		for k, text := range values {
			in[flag.columns[k]] = text
			if warning := units.MissingPercent(text, flag.unusual); flag.unusual > 0 && warning != "" {
				warnf(cmd, "--%s %s", flag.name, warning)
			}
		}
	}
	if err := f.history.fill(cmd, in); err != nil {
		return nil, err
	}
	if f.example != nil && in["spot1"] == "" {
		in.fillFrom(f.example)
	}
	return in, nil
}

// fillFrom adds the example's inputs that in lacks, without its second asset if
// the payoff is on one.
func (in inputs) fillFrom(example inputs) {
	var payoff impl.Payoff
	oneAsset := payoff.UnmarshalText([]byte(in["payoff"])) == nil && payoff.Assets() == 1
	for column := range maps.Keys(example) {
		if !oneAsset || !strings.HasSuffix(column, "2") && column != "corr" {
			in[column] = cmp.Or(in[column], example[column])
		}
	}
}

// complete offers the choices when a shell completes the flag's value.
func complete(cmd *cobra.Command, flag string, choices []string) {
	cobra.CheckErr(cmd.RegisterFlagCompletionFunc(flag, cobra.FixedCompletions(choices, cobra.ShellCompDirectiveNoFileComp)))
}

func names[T any](all []T, name func(T) string) []string {
	out := make([]string, len(all))
	for k, v := range all {
		out[k] = name(v)
	}
	return out
}
