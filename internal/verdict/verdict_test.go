package verdict

import (
	"math"
	"slices"
	"strings"
	"testing"
)

var timing = UnitOf("sec/op")

// around returns n values spread evenly over centre ± spread.
func around(centre, spread float64, n int) []float64 {
	x := make([]float64, n)
	for i := range x {
		x[i] = centre + spread*(2*(float64(i)+0.5)/float64(n)-1)
	}
	return x
}

func TestVerdicts(t *testing.T) {
	same := func(x float64, n int) []float64 { return around(x, 0, n) }
	flicker := func(x float64) []float64 { return slices.Repeat([]float64{x, x + 1}, 10) }
	nan := []float64{1, math.NaN(), 1, 1, 1}
	for name, tc := range map[string]struct {
		unit          string
		before, after []float64
		paired        bool
		want          Verdict
	}{
		"slower":                      {"sec/op", around(100, 1, 10), around(105, 1, 10), false, Regressed},
		"faster":                      {"sec/op", around(100, 1, 10), around(90, 1, 10), false, Improved},
		"significant but small":       {"sec/op", around(100, 0.1, 10), around(102, 0.1, 10), false, Unchanged},
		"large but not significant":   {"sec/op", around(100, 30, 10), around(110, 30, 10), false, Inconclusive},
		"equal but too noisy to tell": {"sec/op", around(100, 30, 10), around(100, 30, 10), false, Inconclusive},
		"three samples":               {"sec/op", around(100, 1, 3), around(200, 1, 3), false, Inconclusive},
		"four samples":                {"sec/op", around(100, 1, 4), around(200, 1, 4), false, Regressed},
		"all tied":                    {"sec/op", same(100, 10), same(100, 10), false, Unchanged},
		"drift shared by each pair":   {"sec/op", around(100, 50, 10), around(105, 52.5, 10), true, Regressed},
		"seven pairs":                 {"sec/op", same(100, 7), same(200, 7), true, Inconclusive},
		"a lower rate":                {"nodes/s", around(100, 1, 10), around(90, 1, 10), false, Regressed},
		"a higher rate":               {"nodes/s", around(100, 1, 10), around(110, 1, 10), false, Improved},
		"a time of zero":              {"sec/op", same(0, 10), same(0, 10), false, Unchanged},
		"a time that is NaN":          {"sec/op", same(1, 5), nan, false, Missing},
		"a time that was NaN":         {"sec/op", nan, same(1, 5), false, Inconclusive},

		"a first allocation":           {"allocs/op", same(0, 1), same(1, 1), false, Regressed},
		"one allocation in a million":  {"allocs/op", same(1e6, 8), same(1e6+1, 8), true, Regressed},
		"one allocation fewer":         {"allocs/op", same(3, 1), same(2, 1), false, Improved},
		"one allocation in one pair":   {"allocs/op", same(57, 1), same(58, 1), true, Inconclusive},
		"one allocation among strays":  {"allocs/op", append(same(7, 19), 9), append(same(8, 19), 11), true, Regressed},
		"one more on a flickering one": {"allocs/op", flicker(7), flicker(8), true, Regressed},
		"a flickering count":           {"allocs/op", flicker(7), append(flicker(7), 8, 8, 8), false, Unchanged},
		"a stray allocation":           {"allocs/op", same(0, 10), append(same(0, 9), 5), true, Unchanged},
		"a truncated byte":             {"B/op", same(15, 10), same(16, 10), false, Unchanged},
		"steadily more bytes":          {"B/op", same(4096, 10), same(4104, 10), false, Regressed},
		"a few bytes in one sample":    {"B/op", same(4096, 1), same(4104, 1), false, Unchanged},
		"jittery bytes":                {"B/op", around(4096, 9, 10), around(4100, 9, 10), false, Unchanged},
		"many more jittery bytes":      {"B/op", around(4096, 9, 10), around(8192, 9, 10), false, Regressed},

		"error doubled":          {"abs-err", same(1e-9, 1), same(2e-9, 1), true, Regressed},
		"error up by 1%":         {"abs-err", same(1e-3, 1), same(1.01e-3, 1), false, Regressed},
		"error halved":           {"abs-err", same(1e-3, 1), same(5e-4, 1), false, Improved},
		"error's last digit":     {"abs-err", same(1.234e-3, 1), same(1.235e-3, 1), false, Unchanged},
		"error that is rounding": {"abs-err", same(2e-15, 1), same(7e-14, 1), false, Unchanged},
		"error turned NaN":       {"abs-err", same(1, 5), nan, false, Regressed},
		"error turned infinite":  {"abs-err", same(1, 1), same(math.Inf(1), 1), false, Regressed},
		"error no longer NaN":    {"abs-err", nan, same(1, 5), false, Improved},
	} {
		rule := Rule{Threshold: 0.03, Family: 1, Paired: tc.paired}
		if got := rule.Judge(UnitOf(tc.unit), tc.before, tc.after); got.Verdict != tc.want {
			t.Errorf("%s: got %+v, want %s", name, got, tc.want)
		}
	}
}

// Five samples a side can be apart by chance once in 252 times, which is rare
// for one benchmark and common for a hundred. Eight make it once in 12,870.
func TestLargerFamilyNeedsMoreSamples(t *testing.T) {
	before, after := around(100, 1, 5), around(110, 1, 5)
	if got := (Rule{Threshold: 0.03, Family: 1}).Judge(timing, before, after); got.Verdict != Regressed {
		t.Errorf("alone: got %+v", got)
	}
	got := Rule{Threshold: 0.03, Family: 100}.Judge(timing, before, after)
	if got.Verdict != Inconclusive || !strings.Contains(got.Note, "at least 8") {
		t.Errorf("among a hundred: got %+v", got)
	}
}
