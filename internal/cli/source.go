package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"strings"

	"github.com/spf13/cobra"
)

// formatFlags settle what the content of a price file or a case file may not.
type formatFlags struct{ decimal, encoding, sheet string }

func (f *formatFlags) register(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.StringVar(&f.decimal, "decimal", "", "a file's decimal `MARK`, point or comma, if its numbers leave that open")
	flags.StringVar(&f.encoding, "encoding", "", "a file's code page by `NAME`, such as windows-1251, if it is guessed wrongly")
	flags.StringVar(&f.sheet, "sheet", "", "a workbook's sheet by `NAME` (default the first with a table)")
	complete(cmd, "decimal", []string{"point", "comma"})
}

func (f *formatFlags) decimalMark() (byte, error) {
	switch strings.ToLower(f.decimal) {
	case "":
		return 0, nil
	case "point", "dot", ".":
		return '.', nil
	case "comma", ",":
		return ',', nil
	}
	return 0, fmt.Errorf("--decimal: is %q; choose point or comma", f.decimal)
}

// sourceName is what to call the file at path in messages.
func sourceName(path string) string {
	if path == "-" {
		return "stdin"
	}
	return path
}

// withSource calls read on the file at path, or on standard input for "-".
func withSource(cmd *cobra.Command, path string, read func(io.Reader) error) (err error) {
	in := cmd.InOrStdin()
	if path != "-" {
		f, openErr := os.Open(path)
		if pathErr, ok := errors.AsType[*fs.PathError](openErr); ok {
			return fmt.Errorf("cannot read %s: %w; check the path, or give - for standard input", path, pathErr.Err)
		}
		defer func() { err = errors.Join(err, f.Close()) }()
		if info, err := f.Stat(); err == nil && (info.Mode().IsRegular() || info.IsDir()) {
			return read(f)
		}
		in = f
	}
	// A read from a pipe or a terminal can block for ever, and Ctrl-C must end it.
	r, w := io.Pipe()
	go func() {
		_, err := io.Copy(w, in)
		w.CloseWithError(err)
	}()
	defer context.AfterFunc(cmd.Context(), func() { w.CloseWithError(cmd.Context().Err()) })()
	return errors.Join(read(r), r.Close())
}
