package gate

import (
	"testing"

	"github.com/google/go-cmp/cmp"
)

func TestParseReply(t *testing.T) {
	got := parseReply([]byte(`=== RUN   TestLatticebenchGateDriver
cpu: One
BenchmarkA
BenchmarkA/n-10
a log line
BenchmarkA/n-10-2   	     100	         0 ns/op	       3 allocs/op
BenchmarkA/late
BenchmarkA/late-2   	       0	       NaN ns/op
panic: off the grid

goroutine 7 [running]:
`))
	want := reply{
		results: []result{{
			sample{"BenchmarkA/n-10-2   \t     100\t         0 ns/op\t       3 allocs/op", map[string]float64{"sec/op": 0, "allocs/op": 3}},
			"A/n-10-2", "BenchmarkA/n-10",
		}},
		failed:  []string{"BenchmarkA/late"},
		running: "BenchmarkA/late",
		header:  []string{"cpu: One"},
		trouble: "panic: off the grid",
	}
	if diff := cmp.Diff(want, got, cmp.AllowUnexported(reply{}, result{}, sample{})); diff != "" {
		t.Errorf("(-want +got):\n%s", diff)
	}
}
