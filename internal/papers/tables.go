package papers

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/dustin/go-humanize"

	"github.com/latticebench/latticebench/internal/chart"
	"github.com/latticebench/latticebench/internal/units"
)

// Account is the findings on one paper, ready for a terminal or a page.
type Account struct {
	Authors, Subject string
	Tables           []Table
	Charts           []chart.Chart
}

// Table is a titled table of text.
type Table struct {
	Title  string
	Note   string
	Align  string     // an 'l' or an 'r' for each column
	Rows   [][]string // the first holds the headings
	Detail bool       // it lists single cells, which another table sums up
}

// Accounts returns the findings on each paper.
func (f Findings) Accounts() []Account {
	first := Account{"Resnianty, Saepudin and Umbara", "a European call on the larger of Microsoft and Coca-Cola", f.cellTables(resnianty), f.firstCharts()}
	first.Tables = append(first.Tables, f.nodeTable(), f.engineTable(), f.repairTable())
	first.Tables = append(first.Tables, f.statisticTables(resnianty)...)

	second := Account{"Sari, Dharmawan and Oka", "American options on Telkom Indonesia", f.cellTables(sari), f.secondCharts()}
	for _, r := range f.Rankings {
		second.Tables = append(second.Tables, r.table())
	}
	second.Tables = append(second.Tables, f.statisticTables(sari)...)
	return []Account{first, second}
}

// Tally counts the cells of each verdict, as "22 reproduced, 15 mislabelled".
func Tally(cells []Cell) string {
	counts := map[Verdict]int{}
	for _, c := range cells {
		counts[c.Verdict]++
	}
	var parts []string
	for _, v := range []Verdict{Reproduced, Mislabelled, Impossible, NotReproduced} {
		if counts[v] > 0 {
			parts = append(parts, fmt.Sprint(counts[v], " ", v))
		}
	}
	return strings.Join(parts, ", ")
}

// like writes v with as many decimals as printed has.
func like(printed string, v float64) string {
	return strconv.FormatFloat(v, 'f', decimals(printed), 64)
}

// cellTables returns a summary of the paper's tables, and then each in full.
func (f Findings) cellTables(paper string) []Table {
	var names []string
	for _, c := range f.Cells {
		if c.Paper == paper && !slices.Contains(names, c.Table) {
			names = append(names, c.Table)
		}
	}
	summary := Table{Title: "Verdicts", Align: "llrl", Rows: [][]string{{"table", "label", "largest gap", "verdicts"}},
		Note: "The gap is between a printed value and the one computed by the method of its label."}
	var full []Table
	for _, name := range names {
		cells, gap := table(f.Cells, paper, name), 0.0
		for _, c := range cells {
			gap = max(gap, math.Abs(c.Printed-c.Computed))
		}
		summary.Rows = append(summary.Rows, []string{name, cells[0].Label, fmt.Sprintf("%.3g", gap), Tally(cells)})
		full = append(full, cellTable(cells))
	}
	if paper == resnianty {
		summary.Note += fmt.Sprintf(" These values include a shift of %.8f in Microsoft's log price, which is read off Table 4.4, not derived.", fittedShift)
	}
	return append([]Table{summary}, full...)
}

func cellTable(cells []Cell) Table {
	t := Table{
		Title: "Table " + cells[0].Table + ": " + cells[0].Label, Align: "rrrrrrrll", Detail: true,
		Rows: [][]string{{"strike", "expiry", "rate", "steps", "printed", "computed", "true", "verdict", ""}},
	}
	for _, c := range cells {
		expiry, steps, truth, places := fmt.Sprint(c.Expiry), "", "", 3
		if c.Paper == resnianty {
			expiry, places = fmt.Sprintf("%.0fd", c.Expiry*daysInYear), 8
		}
		if c.Steps > 0 {
			steps = strconv.Itoa(c.Steps)
		}
		if c.True != nil {
			truth = fmt.Sprintf("%.*f", min(places, 6), *c.True)
		}
		t.Rows = append(t.Rows, []string{
			fmt.Sprint(c.Strike), expiry, fmt.Sprintf("%.2f%%", 100*c.Rate), steps,
			c.digits, fmt.Sprintf("%.*f", places, c.Computed), truth, string(c.Verdict), c.Note,
		})
	}
	return t
}

func (f Findings) nodeTable() Table {
	t := Table{Title: "Nodes at each step", Align: "rrrrl", Detail: true, Rows: [][]string{{"step", "printed", "counted", "distinct", "verdict"}}}
	for _, n := range f.Nodes {
		t.Rows = append(t.Rows, []string{strconv.Itoa(n.Step), humanize.Comma(n.Printed), humanize.Comma(n.Computed), strconv.Itoa(n.Distinct), string(n.Verdict)})
	}
	return t
}

func (f Findings) engineTable() Table {
	t := Table{Title: "The printed " + printedResult + " on every engine", Align: "lrrrl", Rows: [][]string{{"engine", "value", "nodes", "memory", "verdict"}}}
	for _, r := range f.Engines {
		t.Rows = append(t.Rows, []string{r.Engine, fmt.Sprintf("%.10f", r.Value), humanize.Comma(r.Nodes), units.FormatBytes(r.Bytes), string(r.Verdict)})
	}
	return t
}

func (f Findings) repairTable() Table {
	t := Table{
		Title: "What each flaw costs", Align: "lrrrr", Rows: [][]string{{"", "strike 35", "change", "strike 46.74", "change"}},
		Note: "Each row mends one more flaw. The paper's call is so deep in the money that volatility barely counts; at Microsoft's spot it does.",
	}
	change := func(v float64) string {
		if math.Abs(v) < 5e-7 {
			return "0.000000"
		}
		return fmt.Sprintf("%+.6f", v)
	}
	for i, r := range slices.Concat(f.Repairs, f.Inputs) {
		row := []string{r.What, fmt.Sprintf("%.6f", r.Value), change(r.Change), fmt.Sprintf("%.6f", r.AtTheMoney), change(r.AtTheMoneyChange)}
		if i == 0 {
			row[2], row[4] = "", ""
		}
		t.Rows = append(t.Rows, row)
	}
	return t
}

func (r Ranking) table() Table {
	t := Table{
		Title: fmt.Sprintf("Ranking for American %vs, against the %s", r.Payoff, r.Against),
		Align: "ll" + strings.Repeat("r", len(r.Steps)+1), Rows: [][]string{{"", "scheme"}},
	}
	for _, n := range r.Steps {
		t.Rows[0] = append(t.Rows[0], fmt.Sprint("RMS, N = ", n))
	}
	t.Rows[0] = append(t.Rows[0], "worst")
	for i, p := range r.Places {
		row := []string{strconv.Itoa(i + 1), p.Scheme}
		if p.Repaired {
			row[1] += " (repaired)"
		}
		for _, e := range append(slices.Clone(p.RMS), p.Worst) {
			row = append(row, fmt.Sprintf("%.3f", e))
		}
		t.Rows = append(t.Rows, row)
	}
	return t
}
