package props

// Unshrunk returns c with shrinking turned off.
func Unshrunk(c Config) Config {
	c.unshrunk = true
	return c
}
