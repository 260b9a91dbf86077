package main

import (
	"bytes"
	"context"
	"encoding/csv"
	"errors"
	"os"
	"strings"
)

// runBenchstat is the usual way: ten runs of the old suite, ten of the new, and
// benchstat with its defaults. A figure that it prints as higher counts as an alarm.
func (l *lab) runBenchstat(ctx context.Context, t *trial, keepAs string) error {
	for _, side := range []string{"old", "new"} {
		text, err := run(ctx, l.path("suite"), l.path(side+".exe"), "-test.bench=.", "-test.benchmem", "-test.count=10", "-test.benchtime=5ms")
		if err != nil {
			return err
		}
		if err := errors.Join(os.WriteFile(l.path(side+".txt"), text, 0o600), l.save(keepAs+".plain-"+side+".txt", text)); err != nil {
			return err
		}
	}
	table, err := run(ctx, l.dir, l.benchstat, "-format=csv", "old.txt", "new.txt")
	if err != nil {
		return err
	}
	t.benchstat, err = readBenchstat(table, t.fault)
	return err
}

// readBenchstat reads rows of the form name, old, CI, new, CI, change, p. Each
// table's heading has the unit in place of old.
func readBenchstat(table []byte, f fault) (findings, error) {
	reader := csv.NewReader(bytes.NewReader(table))
	reader.FieldsPerRecord = -1
	rows, err := reader.ReadAll()
	var found findings
	var unit string
	compared := false
	for _, row := range rows {
		switch {
		case len(row) < 7 || row[0] == "geomean":
		case row[5] == "vs base":
			unit = row[1]
		default:
			compared = true
			found.note(f, row[0], unit, strings.HasPrefix(row[5], "+"), strings.HasPrefix(row[5], "-"))
		}
	}
	if !compared {
		err = errors.Join(err, errors.New("benchstat compared nothing"))
	}
	return found, err
}
