package main

import (
	"fmt"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/reg"
)

const rows = 4 // kernel.Rows

// plane emits a kernel for two axes. Each child is loaded once, and added to
// every row that it is a child of.
func plane(set isa, branches int, kind exercise) {
	vector := set.function(fmt.Sprint("plane", branches, kind.name),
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
	if kind.emit != nil {
		raise = kind.emit(payoff{set, kind.join, vector, child, values})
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
