package sweep

import (
	"cmp"
	"math"
	"slices"

	"github.com/latticebench/latticebench/internal/chart"
)

// Chart draws the values over the axis x, and under them each pricer's error.
// Convergence asks for the error's size on a log axis, in place of its sign.
func (t Table) Chart(x chart.Axis, convergence bool) chart.Chart {
	rows := slices.SortedStableFunc(slices.Values(t.Rows), func(a, b Row) int { return cmp.Compare(a.X, b.X) })
	values := chart.Panel{Y: chart.Axis{Label: "value (currency units)"}}
	errs := chart.Panel{Y: chart.Axis{Label: "value − reference (currency units)"}}
	truth := chart.Series{Kind: chart.Guide}
	for _, row := range rows {
		if row.Truth != nil {
			truth.Name = cmp.Or(truth.Name, "reference ("+row.Truth.Method+")")
			truth.X, truth.Y = append(truth.X, row.X), append(truth.Y, row.Truth.Value)
		}
	}
	anyError := false
	for i, name := range t.Pricers {
		value, miss := chart.Series{Name: name}, chart.Series{Name: name}
		for _, row := range rows {
			v := row.Cells[i].Value
			if row.Cells[i].Refusal != nil {
				v = math.NaN()
			}
			value.X, value.Y = append(value.X, row.X), append(value.Y, v)
			if row.Truth == nil {
				continue
			}
			e := v - row.Truth.Value
			if anyError = anyError || math.Abs(e) > 0; convergence {
				e = math.Abs(e)
			}
			miss.X, miss.Y = append(miss.X, row.X), append(miss.Y, e)
		}
		values.Series, errs.Series = append(values.Series, value), append(errs.Series, miss)
	}
	if truth.X != nil {
		values.Series = append(values.Series, truth)
	}
	if !anyError {
		return chart.Chart{X: x, Panels: []chart.Panel{values}}
	}
	if convergence {
		errs.Y = chart.Axis{Label: "size of the error (currency units)", Log: true}
	}
	return chart.Chart{X: x, Panels: []chart.Panel{values, errs}}
}
