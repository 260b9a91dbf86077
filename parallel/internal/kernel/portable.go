package kernel

// portable is the assembly's twin. It differs from it only in rounding.
var portable = Set{
	Name:   "go",
	lines:  [2]lineFunc{lineOf(holdTwo, 2), lineOf(holdThree, 3)},
	planes: [2][kinds]planeFunc{planesOf(holdFour), planesOf(holdNine)},
}

func lineOf(hold func(v []float64, nodes int, w *[3]float64), branches int) lineFunc {
	return func(v, factors []float64, nodes, paying, steps int, w *[3]float64, scale, growth, c float64) {
		for range steps {
			hold(v, nodes, w)
			for i, f := range factors[:max(min(paying, nodes), 0)] {
				raise(&v[i], scale*f+c)
			}
			nodes, scale = nodes-(branches-1), scale*growth
		}
	}
}

func holdTwo(v []float64, nodes int, w *[3]float64) {
	w0, w1 := w[0], w[1]
	for v = v[:Padded(nodes)]; len(v) > Lanes; v = v[4:] {
		v[0], v[1], v[2], v[3] = w0*v[0]+w1*v[1], w0*v[1]+w1*v[2], w0*v[2]+w1*v[3], w0*v[3]+w1*v[4]
	}
}

func holdThree(v []float64, nodes int, w *[3]float64) {
	w0, w1, w2 := w[0], w[1], w[2]
	for v = v[:Padded(nodes)]; len(v) > Lanes; v = v[2:] {
		v[0], v[1] = w0*v[0]+w1*v[1]+w2*v[2], w0*v[1]+w1*v[2]+w2*v[3]
	}
}

func planesOf(hold func(v []float64, stride, cols int, w *[3][3]float64)) (planes [kinds]planeFunc) {
	for k := range kinds {
		kind := k
		if kind > Apart {
			kind -= Apart
		}
		planes[k] = func(v []float64, stride, cols int, w *[3][3]float64, scale *[2][Rows]float64, f0, f1 []float64, c float64) {
			for r := range Rows {
				hold(v[r*stride:], stride, cols, w)
				if kind != Hold {
					Raise(kind, v[r*stride:][:cols], scale[0][r], scale[1][r], f0, f1, c)
				}
			}
		}
	}
	return planes
}

func holdFour(v []float64, stride, cols int, w *[3][3]float64) {
	w00, w01, w10, w11 := w[0][0], w[0][1], w[1][0], w[1][1]
	for a, b := v[:cols+1], v[stride:]; len(a) > 2 && len(b) > 2; a, b = a[2:], b[2:] {
		a[0] = (w00*a[0] + w01*a[1]) + (w10*b[0] + w11*b[1])
		a[1] = (w00*a[1] + w01*a[2]) + (w10*b[1] + w11*b[2])
	}
}

func holdNine(v []float64, stride, cols int, w *[3][3]float64) {
	x, y, z := &w[0], &w[1], &w[2]
	a, b, c := v[:cols+2], v[stride:][:cols+2], v[2*stride:][:cols+2]
	for j := 2; j < len(a); j++ {
		a[j-2] = (x[0]*a[j-2] + x[1]*a[j-1] + x[2]*a[j]) +
			(y[0]*b[j-2] + y[1]*b[j-1] + y[2]*b[j]) +
			(z[0]*c[j-2] + z[1]*c[j-1] + z[2]*c[j])
	}
}

// Raise lifts row[j] to the exercise value with terms x·f0[j] and y·f1[j], if
// that is more. The kind is Sum, Larger or Smaller.
func Raise(kind Exercise, row []float64, x, y float64, f0, f1 []float64, c float64) {
	f0, f1 = f0[:len(row)], f1[:len(row)]
	switch kind {
	case Sum:
		for j := range row {
			raise(&row[j], x*f0[j]+y*f1[j]+c)
		}
	case Larger:
		for j := range row {
			raise(&row[j], x*f0[j]+c)
			raise(&row[j], y*f1[j]+c)
		}
	default:
		for j := range row {
			raise(&row[j], min(x*f0[j], y*f1[j])+c)
		}
	}
}

func raise(value *float64, to float64) {
	if to > *value {
		*value = to
	}
}
