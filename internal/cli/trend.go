package cli

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/latticebench/latticebench/bench"
	"github.com/latticebench/latticebench/internal/chart"
)

type trendFlags struct {
	threshold, bench, plot string
	asJSON                 bool
}

func newTrend() *cobra.Command {
	var f trendFlags
	cmd := &cobra.Command{
		Use:   "trend FILE...",
		Short: "Find the commit at which each benchmark figure shifted",
		Long: `Trend reads files of benchmark results in the order given, oldest first, each
named by its "commit:" line, and reports where each figure moved to a new level.
A timing must move by more than the threshold and by more than its noise from
run to run. A shift is a finding and not a failure: the exit status is 0.`,
		Example: `  latticebench trend results/*.txt
  latticebench trend results/*.txt --bench Rollback --plot trend.svg
  latticebench trend history.txt --threshold 10% --json`,
		RunE: f.run,
	}
	cmd.Flags().StringVar(&f.bench, "bench", ".", "follow only the benchmarks that match this `regexp`")
	cmd.Flags().StringVar(&f.plot, "plot", "", "draw the figures that shifted to this .svg or .png `file`")
	addThresholdFlag(cmd, &f.threshold)
	addJSONFlag(cmd, &f.asJSON)
	return cmd
}

func (f *trendFlags) run(cmd *cobra.Command, paths []string) error {
	if len(paths) == 0 {
		return errors.New("trend needs files of benchmark results, oldest first")
	}
	threshold, errThreshold := parseThreshold(f.threshold)
	matches, errBench := nameFilter(f.bench, "")
	history, errRead := readResults(paths)
	if err := cmp.Or(errThreshold, errBench, errRead); err != nil {
		return err
	}
	trend, err := bench.Track(history, threshold)
	if err != nil {
		return err
	}
	for _, warning := range trend.Warnings {
		warnf(cmd, "%s", warning)
	}
	trend.Series = slices.DeleteFunc(trend.Series, func(s bench.Series) bool { return !matches(s.Name) })
	if len(trend.Series) == 0 {
		return fmt.Errorf("no figure that can be judged matches --bench %q; widen it or leave it out", f.bench)
	}
	if f.plot != "" {
		picture, err := trendChart(trend).Encode(f.plot)
		if err != nil {
			return err
		}
		if err := writeFile(f.plot, func(w io.Writer) error { _, err := w.Write(picture); return err }); err != nil {
			return err
		}
	}
	report := newTrendReport(trend)
	if f.asJSON {
		return printJSON(cmd, report)
	}
	return printText(cmd, report.String())
}

type trendReport struct {
	Commits  []string      `json:"commits"`
	Shifts   []trendShift  `json:"shifts"`
	Series   []trendSeries `json:"series"`
	Warnings []string      `json:"warnings,omitempty"`
}

type trendShift struct {
	Name    string        `json:"name"`
	Unit    string        `json:"unit"`
	Commit  string        `json:"commit"`
	Change  finiteOrNull  `json:"change"`
	Old     float64       `json:"old"`
	New     float64       `json:"new"`
	Verdict bench.Verdict `json:"verdict"`
	index   int
}

type trendSeries struct {
	Name    string         `json:"name"`
	Unit    string         `json:"unit"`
	Medians []finiteOrNull `json:"medians"`
}

func newTrendReport(t bench.Trend) trendReport {
	r := trendReport{Commits: t.Commits, Shifts: []trendShift{}, Warnings: t.Warnings}
	for _, s := range t.Series {
		series := trendSeries{Name: s.Name, Unit: s.Unit}
		for _, median := range s.Medians {
			series.Medians = append(series.Medians, finiteOrNull(median))
		}
		r.Series = append(r.Series, series)
		for _, shift := range s.Shifts {
			r.Shifts = append(r.Shifts, trendShift{s.Name, s.Unit, t.Commits[shift.Index], finiteOrNull(shift.Change), shift.Old, shift.New, shift.Verdict, shift.Index})
		}
	}
	slices.SortStableFunc(r.Shifts, func(a, b trendShift) int { return a.index - b.index })
	return r
}

func (r trendReport) String() string {
	scope := fmt.Sprintf("%d commits, from %s to %s", len(r.Commits), shortCommit(r.Commits[0]), shortCommit(r.Commits[len(r.Commits)-1]))
	if len(r.Shifts) == 0 {
		return "No figure shifted over " + scope + ".\n"
	}
	return columns("lllrrrl", r.rows()) + "\nOver " + scope + ".\n"
}

func (r trendReport) rows() [][]string {
	rows := [][]string{{"commit", "benchmark", "unit", "before", "after", "change", ""}}
	for _, s := range r.Shifts {
		rows = append(rows, []string{
			shortCommit(s.Commit), s.Name, s.Unit, formatFigure(s.Old, s.Unit), formatFigure(s.New, s.Unit), formatChange(float64(s.Change)), string(s.Verdict),
		})
	}
	return rows
}

// trendChart draws a panel for each figure that shifted, or for each timing if none did.
func trendChart(t bench.Trend) chart.Chart {
	const mostPanels = 8
	drawn := t.Series
	for _, dull := range []func(bench.Series) bool{
		func(s bench.Series) bool { return s.Shifts == nil },
		func(s bench.Series) bool { return s.Unit != "sec/op" },
	} {
		if some := slices.DeleteFunc(slices.Clone(t.Series), dull); len(some) > 0 {
			drawn = some
			break
		}
	}
	c := chart.Chart{Title: "Benchmarks by commit", X: chart.Axis{Label: "commit"}}
	if len(drawn) > mostPanels {
		c.Subtitle = fmt.Sprintf("The first %d of %d figures; choose others with --bench", mostPanels, len(drawn))
		drawn = drawn[:mostPanels]
	}
	var x []float64
	for i, commit := range t.Commits {
		x, c.X.Names = append(x, float64(i)), append(c.X.Names, shortCommit(commit))
	}
	for _, s := range drawn {
		panel := chart.Panel{Y: chart.Axis{Label: s.Unit}, Series: []chart.Series{{Name: s.Name, X: x, Y: s.Medians}}}
		if s.Unit == "sec/op" {
			panel.Y.Unit = chart.Seconds
		} else if s.Unit == "B/op" || strings.HasSuffix(s.Unit, "-B") {
			panel.Y.Unit = chart.Bytes
		}
		for _, shift := range s.Shifts {
			name := formatChange(shift.Change) + " at " + c.X.Names[shift.Index]
			panel.Rules = append(panel.Rules, chart.Rule{Name: name, At: x[shift.Index], Vertical: true})
		}
		c.Panels = append(c.Panels, panel)
	}
	return c
}
