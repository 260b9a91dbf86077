package gate

import (
	"bytes"
	"regexp"
	"strings"

	"golang.org/x/perf/benchfmt"
	"golang.org/x/perf/benchunit"
)

// A reply is what a runner printed, taken apart.
type reply struct {
	results []result
	failed  []string // full names
	skipped int      // how many skipped themselves
	running string   // the last benchmark to start
	header  []string // the lines that describe the machine and the units
	trouble string   // the first lines that may explain a failure
}

// A result is a sample with the names that it goes by.
type result struct {
	sample
	printed string // with any GOMAXPROCS suffix, less "Benchmark"
	full    string // as -bench matches it
}

var (
	startLine  = regexp.MustCompile(`^Benchmark\S*$`)
	failLine   = regexp.MustCompile(`--- FAIL: (Benchmark\S*)`)
	skipLine   = regexp.MustCompile(`^\s*--- SKIP: Benchmark`)
	headerLine = regexp.MustCompile(`^((goos|goarch|cpu|kernel): |Unit \S+ \w+=)`)
	noiseLine  = regexp.MustCompile(`^(=== |--- |goroutine |\s*$)`)
)

// parseReply reads the verbose output of the testing package, in which each
// benchmark's full name stands on a line before its result.
func parseReply(text []byte) reply {
	var r reply
	var others []string
	reader := new(benchfmt.Reader)
	for line := range bytes.Lines(text) {
		line = bytes.TrimRight(line, "\r\n")
		if m := failLine.FindSubmatch(line); m != nil {
			r.failed = append(r.failed, string(m[1]))
			continue
		}
		reader.Reset(bytes.NewReader(line), "")
		switch {
		case startLine.Match(line):
			if r.running = string(line); r.failed == nil {
				others = nil
			}
		case skipLine.Match(line):
			r.skipped++
		case headerLine.Match(line):
			r.header = append(r.header, string(line))
		case r.running != "" && bytes.HasPrefix(line, []byte(r.running)) && reader.Scan():
			r.add(reader.Result(), string(line))
		case !noiseLine.Match(line) && len(others) < 2:
			others = append(others, strings.TrimSpace(string(line)))
		}
	}
	r.trouble = strings.Join(others, "; ")
	return r
}

func (r *reply) add(record benchfmt.Record, line string) {
	parsed, ok := record.(*benchfmt.Result)
	if !ok {
		return
	}
	// The testing package may print such a line while a panic is on its way out.
	if parsed.Iters == 0 {
		r.failed = append(r.failed, r.running)
		return
	}
	s := sample{line, map[string]float64{}}
	for _, v := range parsed.Values {
		value, unit := benchunit.Tidy(v.Value, v.Unit)
		s.values[unit] = value
	}
	r.results = append(r.results, result{s, parsed.Name.String(), r.running})
}
