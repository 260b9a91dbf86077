package main

import (
	"fmt"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

const rows = 4 // kernel.Rows

type exercise string

const (
	hold    exercise = "Hold"
	sum     exercise = "Sum"
	larger  exercise = "Larger"
	smaller exercise = "Smaller"
)

// plane emits a kernel for two axes. Each child is loaded once, and added to
// every row that it is a child of.
func plane(set isa, branches int, kind exercise) {
	vector := set.function(fmt.Sprint("plane", branches, kind),
		"func(v []float64, stride, cols int, w *[3][3]float64, scale *[2][4]float64, f0, f1 []float64, c float64)")
	row := []reg.Register{slice("v")}
	stride, w := integer("stride"), integer("w")
	for r := 1; r < rows+branches-1; r++ {
		row = append(row, build.GP64())
		build.LEAQ(at(row[r-1], stride, 0), row[r])
	}
	var weights [3][3]reg.Register
	for di := range branches {
		for dj := range branches {
			weights[di][dj] = vector()
			build.VBROADCASTSD(at(w, nil, 3*di+dj), weights[di][dj])
		}
	}
	var values [rows]reg.Register
	for r := range values {
		values[r] = vector()
	}
	child := vector()
	raise := func(reg.Register) {}
	if kind != hold {
		raise = newPayoff(set, kind, vector, child).raiser(values)
	}

	j := counter()
	loop("column", j, integer("cols"), set.lanes, func() {
		for dj := range branches {
			for from := range row {
				build.VMOVUPD(at(row[from], j, dj), child)
				for r := max(from-branches+1, 0); r <= min(from, rows-1); r++ {
					accumulate(from == r && dj == 0, child, weights[from-r][dj], values[r])
				}
			}
		}
		raise(j)
		for r, value := range values {
			build.VMOVUPD(value, at(row[r], j, 0))
		}
	})
	finish()
}

// payoff holds the registers from which exercise values are made. AVX2 has too
// few for the scales and the factors, and reads them from memory.
type payoff struct {
	kind     exercise
	c, x, y  reg.Register
	scale    reg.Register    // points to the rows' scales
	table    [2]reg.Register // point to the columns' factors
	scales   [2][rows]reg.Register
	factors  [2]reg.Register
	inMemory bool
}

func newPayoff(set isa, kind exercise, vector func() reg.Register, spare reg.Register) *payoff {
	p := &payoff{
		kind: kind, c: broadcast("c", vector()), x: spare, y: vector(), inMemory: set.registers < 32,
		scale: integer("scale"), table: [2]reg.Register{slice("f0"), slice("f1")},
	}
	if p.inMemory {
		return p
	}
	for a := range p.scales {
		p.factors[a] = vector()
		for r := range rows {
			p.scales[a][r] = vector()
			build.VBROADCASTSD(at(p.scale, nil, rows*a+r), p.scales[a][r])
		}
	}
	return p
}

// raiser returns what emits values = max(values, payoff) for the columns at j.
func (p *payoff) raiser(values [rows]reg.Register) func(j reg.Register) {
	return func(j reg.Register) {
		factors := [2]operand.Op{at(p.table[0], j, 0), at(p.table[1], j, 0)}
		if !p.inMemory {
			for a, f := range p.factors {
				build.VMOVUPD(factors[a], f)
				factors[a] = f
			}
		}
		for r, value := range values {
			p.term(0, r, factors[0], p.c, p.x)
			switch p.kind {
			case sum:
				p.term(1, r, factors[1], p.x, p.y)
			case larger:
				p.term(1, r, factors[1], p.c, p.y)
				build.VMAXPD(p.x, p.y, p.y)
			case smaller:
				p.term(1, r, factors[1], p.c, p.y)
				build.VMINPD(p.x, p.y, p.y)
			}
			build.VMAXPD(value, p.y, value)
		}
	}
}

// term emits dst = scale[a][r]·factor + addend.
func (p *payoff) term(a, r int, factor operand.Op, addend, dst reg.Register) {
	if p.inMemory {
		build.VBROADCASTSD(at(p.scale, nil, rows*a+r), dst)
	} else {
		build.VMOVAPD(p.scales[a][r], dst)
	}
	build.VFMADD132PD(factor, addend, dst)
}
