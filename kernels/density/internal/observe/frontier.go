package observe

// Frontier is the levels next to μ, in ascending order. The first Below of them lie under it.
type Frontier struct {
	Energies, Occupations []float64
	Below                 int
}
