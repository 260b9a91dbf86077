package main

import (
	"fmt"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

const widest = 8 // kernel.Lanes

// line emits the kernel for one axis.
//
// A step reads what the step before has only just stored, and a load that
// straddles two pending stores stalls. So each vector is loaded whole, once, and
// its neighbours are shifted together in registers.
func line(set isa, branches int) {
	vector := set.function(fmt.Sprint("line", branches),
		"func(v, factors []float64, nodes, paying, steps int, w *[3]float64, scale, growth, c float64)")
	v, factors, nodes, paying, w := slice("v"), slice("factors"), integer("nodes"), integer("paying"), integer("w")
	scale, growth, c := broadcast("scale", vector()), broadcast("growth", vector()), broadcast("c", vector())
	weights := make([]reg.Register, branches)
	for k := range weights {
		weights[k] = vector()
		build.VBROADCASTSD(at(w, nil, k), weights[k])
	}
	first, byOne, byTwo, spare, value, pays := vector(), vector(), vector(), vector(), vector(), vector()

	// pass emits the nodes from i to i+widest. It needs v[i:] in first, and leaves
	// it ready for the next pass.
	pass := func(i reg.Register, exercise bool) {
		here, next := first, spare
		for offset := 0; offset < widest; offset += set.lanes {
			children := []reg.Register{here, byOne, byTwo}[:branches]
			build.VMOVUPD(at(v, i, offset+set.lanes), next)
			shift(set, children, byTwo, next)
			for k, weight := range weights {
				accumulate(k == 0, children[k], weight, value)
			}
			if exercise {
				build.VMOVUPD(at(factors, i, offset), pays)
				build.VFMADD213PD(c, scale, pays)
				build.VMAXPD(value, pays, value)
			}
			build.VMOVUPD(value, at(v, i, offset))
			here, next = next, here
		}
		if here != first {
			build.VMOVAPD(here, first)
		}
	}

	loop("step", counter(), integer("steps"), 1, func() {
		build.CMPQ(paying, nodes)
		build.CMOVQGT(nodes, paying)
		build.VMOVUPD(at(v, nil, 0), first)
		i := counter()
		loop("exercise", i, paying, widest, func() { pass(i, true) })
		loop("hold", i, nodes, widest, func() { pass(i, false) })
		build.VMULPD(growth, scale, scale)
		build.SUBQ(operand.U8(branches-1), nodes)
	})
	finish()
}

// shift sets children[k] to the vector that starts k lanes into children[0] and
// runs on into next. AVX2 always goes by way of byTwo.
func shift(set isa, children []reg.Register, byTwo, next reg.Register) {
	if set.lanes == 4 {
		build.VPERM2F128(operand.U8(0x21), next, children[0], byTwo)
		build.VSHUFPD(operand.U8(0b0101), byTwo, children[0], children[1])
		return
	}
	for k := 1; k < len(children); k++ {
		build.VALIGNQ(operand.U8(k), children[0], next, children[k])
	}
}
