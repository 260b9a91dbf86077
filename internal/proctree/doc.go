// Package proctree starts a program so that it can be killed together with
// every process that it starts in turn.
package proctree
