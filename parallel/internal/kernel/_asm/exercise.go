package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// exercise is a way to make a plane's exercise values.
type exercise struct {
	name string
	// emit writes the set-up, and returns what writes values = max(values, payoff)
	// for the columns at j.
	emit func(payoff) func(j reg.Register)
	join func(...operand.Op) // of the two assets' terms; nil adds them
}

var exercises = []exercise{
	{"Hold", nil, nil},
	{"Sum", rotated, nil}, {"Larger", rotated, build.VMAXPD}, {"Smaller", rotated, build.VMINPD},
	{"SumApart", apart, nil}, {"LargerApart", apart, build.VMAXPD}, {"SmallerApart", apart, build.VMINPD},
}

// payoff is what a plane kernel gives to an exercise.
type payoff struct {
	set    isa
	join   func(...operand.Op)
	vector func() reg.Register
	spare  reg.Register
	values [rows]reg.Register
}

// rotated is the general case: both prices vary along rows and along columns.
func rotated(p payoff) func(j reg.Register) {
	scale, factors := integer("scale"), [2]reg.Register{slice("f0"), slice("f1")}
	c, x, y := broadcast("c", p.vector()), p.spare, p.vector()
	var scales [2][rows]reg.Register
	var loaded [2]reg.Register
	if p.set.roomy() {
		for a := range scales {
			loaded[a] = p.vector()
			for r := range rows {
				scales[a][r] = p.vector()
				build.VBROADCASTSD(at(scale, nil, rows*a+r), scales[a][r])
			}
		}
	}
	return func(j reg.Register) {
		term := func(a, r int, addend, dst reg.Register) { // dst = scale·factor + addend
			if !p.set.roomy() {
				build.VBROADCASTSD(at(scale, nil, rows*a+r), dst)
				build.VFMADD132PD(at(factors[a], j, 0), addend, dst)
				return
			}
			if r == 0 {
				build.VMOVUPD(at(factors[a], j, 0), loaded[a])
			}
			build.VMOVAPD(scales[a][r], dst)
			build.VFMADD132PD(loaded[a], addend, dst)
		}
		for r, value := range p.values {
			term(0, r, c, x)
			if p.join == nil {
				term(1, r, x, y)
			} else {
				term(1, r, c, y)
				p.join(x, y, y)
			}
			build.VMAXPD(value, y, value)
		}
	}
}

// apart is for a first price that varies only by row, and a second only by column.
// One multiply-add then serves all the rows.
func apart(p payoff) func(j reg.Register) {
	scale, factors := integer("scale"), slice("f1")
	c, y := broadcast("c", p.vector()), p.vector()
	var x [rows]operand.Op
	for r := range x {
		build.VBROADCASTSD(at(scale, nil, r), p.spare)
		if p.join != nil {
			build.VADDPD(c, p.spare, p.spare)
		}
		if p.set.roomy() {
			x[r] = p.vector()
		} else {
			x[r] = build.AllocLocal(8 * p.set.lanes)
		}
		build.VMOVUPD(p.spare, x[r])
	}
	return func(j reg.Register) {
		build.VBROADCASTSD(at(scale, nil, rows), y)
		build.VFMADD132PD(at(factors, j, 0), c, y)
		for r, value := range p.values {
			if p.join == nil {
				build.VADDPD(x[r], y, p.spare)
			} else {
				p.join(x[r], y, p.spare)
			}
			build.VMAXPD(value, p.spare, value)
		}
	}
}
