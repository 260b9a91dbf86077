package cli

import (
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/dustin/go-humanize"

	"github.com/latticebench/latticebench/bench"
	"github.com/latticebench/latticebench/internal/suite"
	"github.com/latticebench/latticebench/internal/units"
	"github.com/latticebench/latticebench/parallel"
)

// writeOutcomes writes Go's benchmark format, with go test's line for a failure,
// which gate reads.
func writeOutcomes(w io.Writer, config map[string]string, outcomes []suite.Outcome) error {
	var all []bench.Measurement
	for _, o := range outcomes {
		all = append(all, o.Samples...)
	}
	err := bench.Write(w, config, all)
	for _, o := range outcomes {
		if err == nil && suite.Failed(o.Err) {
			_, err = fmt.Fprintf(w, "--- FAIL: Benchmark%s\n", o.Case.Name)
		}
	}
	return err
}

type benchJSON struct {
	Config  map[string]string `json:"config"`
	Results []benchResultJSON `json:"results"`
	Targets []targetJSON      `json:"targets,omitempty"`
}

// benchResultJSON holds medians. What is not known is left out.
type benchResultJSON struct {
	Name      string    `json:"name"`
	Steps     int       `json:"steps,omitempty"`
	Value     *float64  `json:"value,omitempty"`
	Error     *float64  `json:"error,omitempty"`
	Seconds   float64   `json:"seconds,omitempty"`
	Samples   []float64 `json:"sample_seconds,omitempty"`
	Nodes     int64     `json:"nodes,omitempty"`
	Bytes     *float64  `json:"bytes,omitempty"`
	Allocs    *float64  `json:"allocs,omitempty"`
	PeakBytes *float64  `json:"peak_bytes,omitempty"`
	Skipped   string    `json:"skipped,omitempty"`
	Failed    string    `json:"failed,omitempty"`
}

type targetJSON struct {
	Work    string        `json:"work"`
	Against string        `json:"against"`
	AtLeast float64       `json:"at_least"`
	Ratios  []suite.Ratio `json:"ratios"`
}

func newBenchJSON(config map[string]string, outcomes []suite.Outcome, targets []suite.Target) benchJSON {
	out := benchJSON{Config: config}
	for _, o := range outcomes {
		out.Results = append(out.Results, newBenchResultJSON(o))
	}
	for _, t := range targets {
		out.Targets = append(out.Targets, targetJSON{t.Work, t.Against, t.AtLeast, t.Ratios(outcomes)})
	}
	return out
}

func newBenchResultJSON(o suite.Outcome) benchResultJSON {
	r := benchResultJSON{Name: o.Case.Name}
	if o.Err != nil {
		r.Skipped, r.Failed = skippedOrFailed(o.Err)
		return r
	}
	first := o.Samples[0]
	r.Steps, r.Value, r.Nodes, r.Seconds = first.Result.Steps, &first.Result.Value, first.Result.Nodes, o.Seconds()
	for _, m := range o.Samples {
		r.Samples = append(r.Samples, m.Seconds)
	}
	if !math.IsNaN(first.Error) {
		r.Error = &first.Error
	}
	if !first.Foreign {
		r.Bytes = new(o.Median(func(m bench.Measurement) float64 { return float64(m.Bytes) }))
		r.Allocs = new(o.Median(func(m bench.Measurement) float64 { return float64(m.Allocs) }))
		r.PeakBytes = new(o.Median(func(m bench.Measurement) float64 { return float64(m.PeakBytes) }))
	}
	return r
}

func skippedOrFailed(err error) (skipped, failed string) {
	if suite.Failed(err) {
		return "", err.Error()
	}
	return err.Error(), ""
}

// targetsText has a row a target: both times on the first kernel, and the ratio on each.
func targetsText(config map[string]string, outcomes []suite.Outcome, targets []suite.Target) string {
	kernels := parallel.Kernels()
	rows := [][]string{slices.Concat([]string{"work", "time", "against", "time", "target", ""}, kernels)}
	for _, t := range targets {
		row := []string{t.Work, "", t.Against, "", ratioText(t.AtLeast)}
		ratios := t.Ratios(outcomes)
		if len(ratios) == 0 {
			rows = append(rows, append(row, "not measured"))
			continue
		}
		row = append(row, make([]string, 1+len(kernels))...)
		for _, r := range ratios {
			k := slices.Index(kernels, r.Kernel)
			if row[6+k] = ratioText(r.Ratio); k == 0 {
				row[1], row[3], row[5] = units.FormatSeconds(r.Seconds), units.FormatSeconds(r.AgainstSeconds), "met"
			}
			if k == 0 && r.Ratio < t.AtLeast {
				row[5] = "short"
			}
		}
		rows = append(rows, row)
	}
	align := "lrlrrl" + strings.Repeat("r", len(kernels))
	return fmt.Sprintf("%s/%s, %s\nHow many times faster, on each kernel. The targets are for avx512; the times are on %s.\n\n%s",
		config["goos"], config["goarch"], config["cpu"], kernels[0], columns(align, rows))
}

// ratioText writes a ratio to three digits, as 1.72× or 3,140×.
func ratioText(x float64) string {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(x, 'g', 3, 64), 64) // cannot fail
	return humanize.Commaf(rounded) + "×"
}
