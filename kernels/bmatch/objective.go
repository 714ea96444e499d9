package bmatch

import "math"

// objective is the worth of a vertex's load.
type objective struct {
	alpha   float64
	concave func(load float64) float64
}

func (o *objective) worth(load float64) float64 {
	if o.concave != nil {
		return o.concave(load)
	}
	return math.Pow(load, o.alpha)
}

// rise returns worth(load + weight) − worth(load), without cancellation where
// the function is ours. Both ends of an edge must get the same bits, so
// conversions keep products from being fused.
func (o *objective) rise(load, weight float64) float64 {
	if o.alpha == 0.5 {
		return rootRise(load, weight)
	}
	return o.generalRise(load, weight)
}

func rootRise(load, weight float64) float64 {
	return weight / (math.Sqrt(load+weight) + math.Sqrt(load))
}

func (o *objective) generalRise(load, weight float64) float64 {
	switch {
	case o.alpha == 1:
		return weight
	case o.concave != nil || weight > load:
		return max(o.worth(load+weight)-o.worth(load), 0)
	}
	return float64(math.Pow(load, o.alpha) * math.Expm1(o.alpha*math.Log1p(weight/load)))
}
