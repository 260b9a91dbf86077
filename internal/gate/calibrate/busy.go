package main

import (
	"context"
	"io"
	"math/rand/v2"
	"os"
	"os/exec"
	"time"
)

// whileBusy calls f while another process is busy on and off.
func whileBusy(ctx context.Context, f func() error) error {
	self, err := os.Executable()
	if err != nil {
		return err
	}
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	cmd := exec.CommandContext(ctx, self, "-spin")
	if _, err := cmd.StdinPipe(); err != nil {
		return err
	}
	if err := cmd.Start(); err != nil {
		return err
	}
	err = f()
	cancel()
	_ = cmd.Wait() // reports the kill
	return err
}

// beBusy churns through 32 MiB and rests by turns, each for 0.1 to 1.5 s. It
// ends with its parent, however that ends.
func beBusy() {
	go func() {
		spell := func() time.Duration { return 100*time.Millisecond + rand.N(1400*time.Millisecond) }
		memory := make([]float64, 4<<20)
		for {
			for end := time.Now().Add(spell()); time.Now().Before(end); {
				for i := range memory {
					memory[i] = memory[i]/2 + 1
				}
			}
			time.Sleep(spell())
		}
	}()
	_, _ = io.Copy(io.Discard, os.Stdin) // any end of input will do
}
