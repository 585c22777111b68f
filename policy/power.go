package policy

import "math"

// A power raises counts to a fixed exponent, remembering the results for small ones.
type power struct {
	exponent float64
	known    []float64
}

func (p *power) of(n int64) float64 {
	if n < int64(len(p.known)) {
		return p.known[n]
	}
	return p.compute(n)
}

func (p *power) compute(n int64) float64 {
	const remembered = 1024
	switch {
	case n < remembered:
		for int64(len(p.known)) <= n {
			p.known = append(p.known, math.Pow(float64(len(p.known)), p.exponent))
		}
		return p.known[n]
	case p.exponent == 0:
		return 1
	case p.exponent == 1:
		return float64(n)
	case p.exponent == 2:
		return float64(n) * float64(n)
	}
	return math.Exp(p.exponent * math.Log(float64(n)))
}
