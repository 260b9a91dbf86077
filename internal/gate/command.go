package gate

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"os/exec"
	"strings"
	"sync"
	"time"

	"github.com/latticebench/latticebench/internal/proctree"
)

// A shell runs programs in one folder, with additions to the environment.
type shell struct {
	dir string
	env []string
}

func (s shell) command(name string, args ...string) *exec.Cmd {
	cmd := exec.Command(name, args...)
	cmd.Dir = s.dir
	cmd.Env = append(cmd.Environ(), s.env...)
	cmd.WaitDelay = 200 * time.Millisecond
	return cmd
}

// output runs a program to its end. If it fails, the error is what it printed.
func (s shell) output(ctx context.Context, name string, args ...string) (string, error) {
	var stdout, stderr bytes.Buffer
	cmd := s.command(name, args...)
	cmd.Stdout, cmd.Stderr = &stdout, &stderr
	kill, err := start(ctx, cmd)
	if errors.Is(err, exec.ErrNotFound) {
		return "", fmt.Errorf("%s is not on PATH; install it, or judge saved results with gate OLD NEW", name)
	} else if err != nil {
		return "", err
	}
	defer kill()
	err = cmd.Wait()
	switch {
	case ctx.Err() != nil:
		return "", ctx.Err()
	case err != nil && stderr.Len() > 0:
		return "", errors.New(strings.TrimSpace(stderr.String()))
	case err != nil:
		return "", fmt.Errorf("%s: %w", name, err)
	}
	return strings.TrimRight(stdout.String(), "\r\n"), nil
}

// start starts cmd, which dies with its children when ctx ends or kill is called.
func start(ctx context.Context, cmd *exec.Cmd) (kill func(), err error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	killTree, err := proctree.Start(cmd)
	if err != nil {
		return nil, err
	}
	killTree = sync.OnceFunc(killTree)
	release := context.AfterFunc(ctx, killTree)
	return func() {
		release()
		killTree()
	}, nil
}
