package cli

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/latticebench/latticebench/bench"
	"github.com/latticebench/latticebench/internal/gate"
	"github.com/latticebench/latticebench/internal/units"
)

type gateFlags struct {
	gate.Options
	base, out, threshold string
	packages             []string
	asJSON, asMarkdown   bool
}

func newGate() *cobra.Command {
	var f gateFlags
	cmd := &cobra.Command{
		Use:   "gate {--base REF | OLD NEW}",
		Short: "Say whether a change made anything slower, larger or less accurate",
		Long: `Gate gives a verdict on each figure of each Go benchmark: regressed, improved,
unchanged, inconclusive or missing.

With --base it builds that commit and the working tree in a temporary folder and
runs them in alternation until every benchmark is decided or the budget is spent.
It writes nothing to the repository. With two files it judges saved results.

A timing must move by more than the threshold, and significantly. Allocations
and errors are compared as exact figures.

Exit status: 0 no regression; 1 a figure regressed or is missing; 2 bad input;
3 undecided.`,
		Example: `  latticebench gate --base main
  latticebench gate --base HEAD --packages ./... --bench Rollback --budget 30s
  latticebench gate --base origin/main --markdown --out results
  latticebench gate old.txt new.txt --threshold 5% --json`,
		RunE: f.run,
	}
	flags := cmd.Flags()
	flags.StringVar(&f.base, "base", "", "the commit, branch or tag to measure the working tree against")
	flags.StringSliceVar(&f.packages, "packages", nil, "the packages to build (default ./bench if there is one, else ./...)")
	flags.StringVar(&f.Bench, "bench", ".", "judge only the benchmarks that match this `regexp`")
	flags.StringVar(&f.Skip, "skip", "", "leave out the benchmarks that match this `regexp`")
	flags.BoolVar(&f.Short, "short", true, "run benchmarks as go test -short does, so that the longest may skip themselves")
	flags.DurationVar(&f.Budget, "budget", 2*time.Minute, "the most time to spend measuring; building is not counted")
	flags.DurationVar(&f.Benchtime, "benchtime", gate.DefaultBenchtime, "how long one run of a benchmark measures")
	flags.StringVar(&f.out, "out", "", "the `folder` for old.txt and new.txt (default a new one in your cache folder)")
	flags.BoolVar(&f.asMarkdown, "markdown", false, "write Markdown for a pull request")
	addThresholdFlag(cmd, &f.threshold)
	addJSONFlag(cmd, &f.asJSON)
	return cmd
}

func addThresholdFlag(cmd *cobra.Command, text *string) {
	cmd.Flags().StringVar(text, "threshold", fmt.Sprintf("%g%%", 100*bench.DefaultThreshold), "the smallest change in a timing that matters")
}

func parseThreshold(text string) (float64, error) {
	threshold, err := units.Fraction(text)
	switch {
	case err != nil:
		return 0, fmt.Errorf("--threshold: %w", err)
	case threshold < 0:
		return 0, fmt.Errorf("--threshold is %s; give 0 or more, such as 3%%", text)
	case threshold >= 1 && !strings.Contains(text, "%"):
		// Read as written, it would let nearly any regression through.
		return 0, fmt.Errorf("--threshold %[1]s would mean %[2]g%%; write %[1]s%% or %[2]g%%", text, 100*threshold)
	}
	return threshold, nil
}

// nameFilter compiles --bench and --skip for stored results, whose names lack "Benchmark".
func nameFilter(keep, skip string) (func(name string) bool, error) {
	kept, errKeep := regexp.Compile(keep)
	skipped, errSkip := regexp.Compile(skip)
	if err := cmp.Or(errKeep, errSkip); err != nil {
		return nil, fmt.Errorf("%w; write the pattern as for go test -bench", err)
	}
	matches := func(re *regexp.Regexp, name string) bool {
		return re.MatchString(name) || re.MatchString("Benchmark"+name)
	}
	return func(name string) bool { return matches(kept, name) && (skip == "" || !matches(skipped, name)) }, nil
}

func (f *gateFlags) run(cmd *cobra.Command, args []string) (err error) {
	if f.Threshold, err = parseThreshold(f.threshold); err != nil {
		return err
	}
	matches, err := nameFilter(f.Bench, f.Skip)
	var report gateReport
	switch {
	case err != nil:
	case f.asJSON && f.asMarkdown:
		err = errors.New("give --json or --markdown, not both")
	case f.base != "" && len(args) == 0:
		report, err = f.measure(cmd)
	case f.base == "" && len(args) == 2:
		report, err = f.read(cmd, args, matches)
	default:
		err = errors.New("gate takes either --base REF, or two files of results: OLD NEW")
	}
	if err != nil {
		return err
	}
	for _, warning := range report.Warnings {
		warnf(cmd, "%s", warning)
	}
	switch {
	case f.asJSON:
		err = printJSON(cmd, report.forJSON())
	case f.asMarkdown:
		err = printText(cmd, report.markdown())
	default:
		err = printText(cmd, report.text())
	}
	return cmp.Or(err, map[bench.Verdict]error{
		bench.Regressed: exitFailed, bench.Missing: exitFailed, bench.Inconclusive: exitUndecided,
	}[report.Verdict()])
}

// read judges two saved files.
func (f *gateFlags) read(cmd *cobra.Command, paths []string, matches func(string) bool) (gateReport, error) {
	report := gateReport{threshold: f.Threshold, files: paths}
	for _, name := range []string{"packages", "short", "budget", "benchtime", "out"} {
		if cmd.Flags().Changed(name) {
			warnf(cmd, "--%s has no effect without --base", name)
		}
	}
	sides, err := readResults(paths)
	if err != nil {
		return report, err
	}
	if report.Comparison, err = bench.Compare(sides[0], sides[1], f.Threshold); err != nil {
		return report, err
	}
	all := len(report.Changes)
	report.Changes = slices.DeleteFunc(report.Changes, func(c bench.Change) bool { return !matches(c.Name) })
	if all > 0 && len(report.Changes) == 0 {
		return report, fmt.Errorf("no benchmark in %s is left after --bench and --skip; widen the choice", paths[0])
	}
	return report, nil
}

func readResults(paths []string) (all []bench.Results, err error) {
	all = make([]bench.Results, len(paths))
	for i, path := range paths {
		if all[i], err = bench.ReadResultsFile(path); err != nil {
			return nil, err
		}
	}
	return all, nil
}

// measure builds and runs both sides, and keeps their results.
func (f *gateFlags) measure(cmd *cobra.Command) (report gateReport, err error) {
	report = gateReport{threshold: f.Threshold, budget: f.Budget}
	if f.Budget <= 0 || f.Benchtime <= 0 {
		return report, errors.New("--budget and --benchtime must be above zero, such as 2m and 1ms")
	}
	if f.out != "" { // a wrong folder is reported before the budget is spent
		if err := os.MkdirAll(f.out, 0o755); err != nil {
			return report, cannotWrite(filepath.Join(f.out, "old.txt"), err)
		}
	}
	if f.packages == nil {
		f.packages = []string{"./..."}
		if tests, _ := filepath.Glob("bench/*_test.go"); tests != nil {
			f.packages = []string{"./bench"}
		}
	}
	bar := newProgress(cmd, "building", -1)
	defer bar.done()
	match, err := gate.Build(cmd.Context(), ".", f.base, strings.Fields(strings.Join(f.packages, " ")))
	if err != nil {
		return report, err
	}
	defer func() { err = errors.Join(err, match.Close()) }()

	began := time.Now()
	bar.describe("running each benchmark once")
	f.Progress = func(undecided, all int) {
		bar.describe(fmt.Sprintf("%d of %d benchmarks undecided, %v left", undecided, all, (f.Budget - time.Since(began)).Round(time.Second)))
		bar.step()
	}
	outcome, err := match.Run(cmd.Context(), f.Options)
	report.commits, report.took = match.Commits[:], time.Since(began)
	if errors.Is(err, gate.ErrBudget) {
		report.Warnings = []string{err.Error()}
		return report, nil
	} else if err != nil {
		return report, err
	}
	if report.Comparison, err = outcome.Compare(f.Threshold); err != nil {
		return report, err
	}
	if report.files, err = keepResults(f.out, outcome); err != nil {
		report.Warnings = append(report.Warnings, "the results were not kept: "+err.Error())
	}
	return report, nil
}

// keepResults writes both files into dir, or by default into a new folder
// outside the repository.
func keepResults(dir string, o gate.Outcome) (paths []string, err error) {
	if dir == "" {
		parent, err := os.UserCacheDir()
		if parent = filepath.Join(parent, "latticebench"); err != nil || os.MkdirAll(parent, 0o755) != nil {
			parent = os.TempDir()
		}
		if dir, err = os.MkdirTemp(parent, time.Now().Format("gate-20060102-150405-")); err != nil {
			return nil, err
		}
	}
	paths = []string{filepath.Join(dir, "old.txt"), filepath.Join(dir, "new.txt")}
	for i, text := range [][]byte{o.Old, o.New} {
		err := writeFile(paths[i], func(w io.Writer) error {
			_, err := w.Write(text)
			return err
		})
		if err != nil {
			return nil, err
		}
	}
	return paths, nil
}
