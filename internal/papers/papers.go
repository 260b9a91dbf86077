// Package papers recomputes the tables of the two papers that latticebench grew
// from, and judges each printed value.
//
// The printed values and the stated inputs are built in. Nothing else is: every
// verdict, cost and rank is worked out when [Reproduce] is called.
package papers

import (
	"context"

	"github.com/latticebench/latticebench/impl"
)

// The papers' names, after their first authors.
const (
	resnianty = "resnianty"
	sari      = "sari"
)

// Findings is all that recomputing the papers shows.
type Findings struct {
	Cells      []Cell      `json:"cells"`
	Nodes      []NodeCount `json:"nodes"`
	Engines    []EngineRun `json:"engines"`
	Repairs    []Repair    `json:"repairs"`
	Inputs     []Repair    `json:"input_repairs"`
	Rankings   []Ranking   `json:"rankings"`
	Statistics []Statistic `json:"statistics,omitempty"`
}

// Reproduce recomputes both papers. It runs the first paper's lattice on each
// of the engines, and everything else on the plain recombining one.
func Reproduce(ctx context.Context, engines []impl.Engine) (f Findings, err error) {
	if f.Cells, err = recomputeCells(ctx); err != nil {
		return f, err
	}
	if f.Nodes, err = countNodes(ctx); err != nil {
		return f, err
	}
	if f.Engines, err = runEngines(ctx, engines); err != nil {
		return f, err
	}
	if f.Repairs, err = repairLattice(ctx); err != nil {
		return f, err
	}
	if f.Inputs, err = repairInputs(f.Repairs[len(f.Repairs)-1]); err != nil {
		return f, err
	}
	f.Rankings, err = rank(ctx, f.Cells)
	return f, err
}

// EnginesAgree reports whether every engine gave the first paper's printed value.
func (f Findings) EnginesAgree() bool {
	for _, run := range f.Engines {
		if run.Verdict != Reproduced {
			return false
		}
	}
	return true
}
