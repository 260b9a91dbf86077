// Latticebench prices options on lattices, checks pricers against the laws of
// option pricing, and measures and gates their accuracy, speed and memory.
//
// Run "latticebench help" for the commands.
package main

import (
	"os"

	"github.com/latticebench/latticebench/internal/cli"
)

func main() { os.Exit(cli.Main()) }
