// Package suite is the workload on which the gate is calibrated: ten small
// jobs that lean on different parts of the processor and the runtime.
package suite

import (
	"crypto/sha256"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
)

var (
	sink    float64
	kept    *node
	numbers = randomNumbers(1 << 15)
	scratch = make([]float64, 1<<15)
	text    = make([]byte, 1<<13)
	table   = map[int]float64{}
)

func randomNumbers(n int) []float64 {
	rng := rand.New(rand.NewPCG(1, 2))
	x := make([]float64, n)
	for i := range x {
		x[i] = rng.Float64()
	}
	return x
}

// binomial values a one-year call with spot and strike 1, volatility 20% and no interest.
func binomial() {
	up := math.Exp(0.2 / math.Sqrt(float64(treeSteps)))
	p := 1 / (1 + up)
	v := scratch[:treeSteps+1]
	for i := range v {
		v[i] = max(math.Pow(up, float64(2*i-treeSteps))-1, 0)
	}
	for n := treeSteps; n > 0; n-- {
		for i := range n {
			v[i] += p * (v[i+1] - v[i])
		}
	}
	sink = v[0]
}

// binomialError is the distance of binomial's value from Black and Scholes's.
func binomialError() float64 {
	binomial()
	return math.Abs(sink - math.Erf(0.1/math.Sqrt2))
}

func stencil() {
	const side = 64
	for i := side; i < side*side; i++ {
		scratch[i] = (numbers[i-side] + numbers[i-1] + numbers[i+1] + numbers[i+side]) / 4
	}
}

func exponentials() {
	for _, x := range numbers[:512] {
		sink += math.Exp(-x) * math.Erfc(x)
	}
}

func recurrence() {
	x := 0.3
	for range 2048 {
		x = 3.9 * x * (1 - x)
	}
	sink = x
}

func copying() { copy(scratch, numbers) }

func sorting() {
	copy(scratch, numbers[:256])
	slices.Sort(scratch[:256])
}

func lookups() {
	for i := range 512 {
		table[i*7919] += numbers[i]
	}
}

func hashing() { text[0] = sha256.Sum256(text)[0] }

func formatting() {
	for _, x := range numbers[:64] {
		strconv.AppendFloat(text[:0], x, 'g', -1, 64)
	}
}

type node struct {
	next  *node
	value float64
}

func allocating() {
	kept = nil
	for _, x := range numbers[:128] {
		kept = &node{kept, x}
	}
}
