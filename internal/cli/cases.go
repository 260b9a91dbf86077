package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"runtime"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/latticebench/latticebench/internal/cases"
	"github.com/latticebench/latticebench/internal/table"
)

// caseFile is a run of price --cases.
type caseFile struct {
	path     string
	format   formatFlags
	defaults inputs // what the flags say, for empty cells
	workers  int    // 0 for all cores
	price    func(context.Context, cases.Case) (price float64, remark string, err error)
}

// run writes the priced rows to standard output, and their tally to standard error.
func (f caseFile) run(cmd *cobra.Command) error {
	var tally cases.Summary
	var firstBad cases.Outcome
	var warnings []string
	bar := f.progress(cmd)
	pricing := cases.Pricing{
		// More goroutines than cores would only hold more lattices in memory.
		Workers: min(cmp.Or(f.workers, runtime.GOMAXPROCS(0)), runtime.GOMAXPROCS(0)),
		Price:   f.price,
		Written: func(o cases.Outcome) {
			if tally.Add(o); !o.Priced && tally.Unpriced == 1 {
				firstBad = o
			}
			bar.add(1)
		},
	}
	err := f.read(cmd, func(r *cases.Reader) error {
		defer func() { warnings = r.Warnings() }()
		return pricing.Run(cmd.Context(), r, cmd.OutOrStdout())
	})
	bar.done()
	name := sourceName(f.path)
	for _, warning := range warnings {
		warnf(cmd, "%s: %s", name, warning)
	}
	if _, inFile := errors.AsType[*table.Error](err); inFile {
		return fmt.Errorf("%s: %w", name, err)
	} else if err != nil {
		return err
	}
	cmd.PrintErrln(describeTally(&tally))
	switch {
	case tally.Unpriced > 0:
		return fmt.Errorf("%s: line %d: %s (the problem column has the cause for each row without a price)", name, firstBad.Line, firstBad.Problem)
	case tally.Outside > 0:
		return exitFailed
	}
	return nil
}

func (f caseFile) read(cmd *cobra.Command, use func(*cases.Reader) error) error {
	decimal, err := f.format.decimalMark()
	if err != nil {
		return err
	}
	return withSource(cmd, f.path, func(in io.Reader) error {
		r, err := cases.Open(cmd.Context(), in, cases.Options{Defaults: f.defaults, Decimal: decimal, Encoding: f.format.encoding, Sheet: f.format.sheet})
		if err != nil {
			return err
		}
		return errors.Join(use(r), r.Close())
	})
}

// progress starts a bar, unless the rows themselves go to the terminal. Its
// length costs a pass over the file, which a pipe does not allow.
func (f caseFile) progress(cmd *cobra.Command) progress {
	onTerminal := func(w io.Writer) bool {
		file, ok := w.(*os.File)
		return ok && term.IsTerminal(int(file.Fd()))
	}
	if onTerminal(cmd.OutOrStdout()) || !onTerminal(cmd.ErrOrStderr()) {
		return progress{}
	}
	rows := int64(-1)
	if info, err := os.Stat(f.path); f.path != "-" && err == nil && info.Mode().IsRegular() {
		_ = f.read(cmd, func(r *cases.Reader) (err error) { // pricing will meet the same fault, and report it
			for ; err == nil; rows++ {
				_, err = r.Next()
			}
			return err
		})
	}
	return newProgress(cmd, "pricing", rows)
}

func describeTally(s *cases.Summary) string {
	text := fmt.Sprintf("priced %d of %d rows", s.Rows-s.Unpriced, s.Rows)
	if s.Outside > 0 {
		text += fmt.Sprintf("; %d outside tolerance", s.Outside)
	}
	if worst, compared := s.Worst.Miss(); compared {
		where := fmt.Sprint("line ", s.Worst.Line)
		if s.Worst.ID != "" {
			where += ", id " + table.Quote(s.Worst.ID)
		}
		text += fmt.Sprintf("\nagainst the %d with a value: RMS error %.6g, worst error %.6g (%s)", s.Compared, s.RMS(), worst, where)
	}
	return text
}
