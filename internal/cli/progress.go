package cli

import (
	"os"
	"time"

	"github.com/schollz/progressbar/v3"
	"github.com/spf13/cobra"
	"golang.org/x/term"
)

// progress is a bar on standard error, drawn only if that is a terminal. It is
// safe for concurrent use. A bar that cannot be drawn is no reason to stop, so
// its errors are dropped.
type progress struct{ bar *progressbar.ProgressBar }

// newProgress starts a bar that is full at total; -1 means unknown. Call done
// before printing results.
func newProgress(cmd *cobra.Command, what string, total int64) progress {
	f, ok := cmd.ErrOrStderr().(*os.File)
	if !ok || !term.IsTerminal(int(f.Fd())) || total == 0 {
		return progress{}
	}
	return progress{progressbar.NewOptions64(total,
		progressbar.OptionSetWriter(f),
		progressbar.OptionSetDescription(what),
		progressbar.OptionSetWidth(24),
		progressbar.OptionThrottle(100*time.Millisecond),
		progressbar.OptionClearOnFinish(),
	)}
}

// step counts one more unit of work as done.
func (p progress) step() {
	if p.bar != nil {
		_ = p.bar.Add(1)
	}
}

// describe says what is being done now.
func (p progress) describe(what string) {
	if p.bar != nil {
		p.bar.Describe(what)
	}
}

// done wipes the bar.
func (p progress) done() {
	if p.bar != nil {
		_ = p.bar.Finish()
	}
}
