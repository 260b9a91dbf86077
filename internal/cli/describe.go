package cli

import (
	"fmt"
	"math"
	"strings"

	"github.com/latticebench/latticebench/impl"
)

// describeOption returns labelled rows for [columns] that show every input.
func describeOption(o impl.Option) [][]string {
	contract := []string{fmt.Sprintf("%v %v", o.Style, o.Payoff)}
	if o.Style == impl.Bermudan {
		contract = append(contract, fmt.Sprintf("%d exercise dates", o.ExerciseDates))
	}
	if o.Payoff != impl.Exchange {
		contract = append(contract, fmt.Sprintf("strike %.10g", o.Strike))
	}
	contract = append(contract, fmt.Sprintf("expiry %.6g y", o.Expiry), "rate "+percent(o.Rate))
	if o.NumAssets() == 2 {
		contract = append(contract, fmt.Sprintf("correlation %.5g", o.Corr))
	}
	rows := [][]string{{"option", strings.Join(contract, ", ")}}
	for a, asset := range o.Assets[:o.NumAssets()] {
		text := fmt.Sprintf("spot %.10g, volatility %s, yield %s", asset.Spot, percent(asset.Vol), percent(asset.Div))
		if o.Weights != [2]float64{} {
			text += fmt.Sprintf(", weight %.10g", o.Weights[a])
		}
		rows = append(rows, []string{fmt.Sprint("asset ", a+1), text})
	}
	return rows
}

func percent(x float64) string { return fmt.Sprintf("%.6g%%", 100*x) }

// formatValue writes one of o's values to about 1e-10 of its scale, which is as
// far as all engines agree.
func formatValue(value float64, o impl.Option) string {
	decimals := 10 - int(math.Round(math.Log10(max(o.Scale(), math.Abs(value), 1e-100))))
	if decimals < 0 || decimals > 14 {
		return fmt.Sprintf("%.9e", value)
	}
	return fmt.Sprintf("%.*f", decimals, value)
}
