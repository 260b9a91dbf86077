package reference

import (
	"math"

	"gonum.org/v1/gonum/integrate/quad"
	"gonum.org/v1/gonum/stat/distuv"
)

func cdf(x float64) float64 { return distuv.UnitNormal.CDF(x) }

// pdf is the normal density. That of distuv takes a logarithm at each call.
func pdf(x float64) float64 { return math.Exp(-x*x/2) / (math.Sqrt2 * math.SqrtPi) }

// over returns x/y for y ≥ 0, with 0/0 taken as 0: the limit, as a deviation
// vanishes, both of a score at a tie and of a density away from one.
func over(x, y float64) float64 {
	if x == 0 {
		return 0
	}
	return x / y
}

// rule is a Gauss–Legendre rule on [0, 1].
type rule struct{ x, w []float64 }

func legendre(n int) rule {
	r := rule{make([]float64, n), make([]float64, n)}
	quad.Legendre{}.FixedLocations(r.x, r.w, 0, 1)
	return r
}

const angleNodes = 10

var angleRule = legendre(angleNodes)

// bivariate is the distribution of two standard normals with a given correlation.
//
// Its CDF is the integral of the density over the correlation (Plackett 1954),
// taken in the angle asin ρ. That is hard near ρ = ±1, so there the quadrant is
// first cut along X − Y = h − k into two, each of correlation −√((1 − |ρ|)/2).
// No integral is then over more than 30°.
type bivariate struct {
	corr               float64
	sin, scale, weight [angleNodes]float64
}

func newBivariate(corr float64) bivariate {
	b := bivariate{corr: max(-1, min(corr, 1))}
	angle := math.Asin(b.corr)
	if b.cut() {
		angle = -math.Asin(math.Sqrt((1 - math.Abs(b.corr)) / 2))
	}
	for i, x := range angleRule.x {
		sin := math.Sin(angle * x)
		b.sin[i], b.scale[i], b.weight[i] = sin, 1/(1-sin*sin), angleRule.w[i]*angle/(2*math.Pi)
	}
	return b
}

func (b *bivariate) cut() bool { return math.Abs(b.corr) > 0.5 }

// cdf returns P(X < h, Y < k).
func (b *bivariate) cdf(h, k float64) float64 {
	h, k = bounded(h), bounded(k)
	if !b.cut() {
		return b.integral(h, k)
	}
	if b.corr < 0 {
		k = -k
	}
	u := bounded(over(h-k, math.Sqrt(2*(1-math.Abs(b.corr)))))
	p := b.integral(-u, h) + b.integral(u, k)
	if b.corr < 0 {
		return cdf(h) - p
	}
	return p
}

func (b *bivariate) integral(h, k float64) float64 {
	p, product, square := cdf(h)*cdf(k), h*k, (h*h+k*k)/2
	for i, sin := range &b.sin {
		p += b.weight[i] * math.Exp((sin*product-square)*b.scale[i])
	}
	return p
}

// slope returns the derivative of the CDF in h.
func (b *bivariate) slope(h, k float64) float64 {
	h, k = bounded(h), bounded(k)
	return pdf(h) * cdf(over(k-b.corr*h, math.Sqrt(1-b.corr*b.corr)))
}

// bounded limits a score to where the normal tail underflows.
func bounded(z float64) float64 { return max(-40, min(z, 40)) }
