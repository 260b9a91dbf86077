// Package impl holds the interfaces of latticebench and the words they share.
//
// A [Scheme] is mathematics: it turns an [Option] and a step count into a
// [Lattice], which is plain data. An [Engine] is computing: it rolls any
// lattice back to a value and knows no scheme. So every scheme runs on every
// engine, and engines must agree to rounding.
//
// The harness judges a [Pricer]: a scheme on an engine ([LatticePricer]), an
// accelerated wrapper of one, or a program in another language.
//
// Nothing here clamps, guesses or returns NaN. Input that means nothing is an
// [*InputError]; a valid option that a pricer cannot take is a [*RefusalError]
// or a [*LimitError], and both match [ErrRefused].
package impl
