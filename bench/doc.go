// Package bench measures pricers, and judges how the measurements change.
//
// A [Case] is a pricer, an option and a step count. [Measure] gives its time,
// memory and error, and [WriteResults] records them in Go's benchmark format, which
// benchstat reads. [Benchmark] runs the same case under go test. No time is
// reported for a wrong answer: every timed value is verified.
//
// Steps are not what a user pays for. [Sample.Trace] gives a pricer's error
// against its time over many random options, on which axes any two pricers
// compare.
//
// [Compare] gives a verdict on two sets of results, and [Track] finds the
// commits at which each figure shifted. Both take any Go module's benchmarks.
//
// The package's own benchmarks run every engine and scheme:
//
//	go test -bench . ./bench
package bench
