package tile

// Size is the side of a tile. Smaller tiles waste fewer operations on zeros,
// but cost more in bookkeeping than they save.
const Size = 8

// Real is the precision of a tile.
type Real interface{ float32 | float64 }

// Tile is a square piece of a matrix, row by row.
type Tile[T Real] = [Size * Size]T

// Pair names the two factors of a product by their places in two slices.
type Pair struct{ Left, Right uint32 }

// Entry names a stored tile. An odd Key means that it is wanted transposed, and the rest of
// Key is the caller's. Exponent is a negative logarithm of the tile's norm, for SpAMM screening.
type Entry struct {
	Key, Slot uint32
	Exponent  int32
}

// Lookahead is how far the loops may read past the end of a list of pairs or
// entries, to fetch tiles early or to fill a vector. The slice must have that much spare capacity.
const Lookahead = 9

// Span is a range of places in a slice.
type Span struct{ Begin, End int }

// Listing is the search for the products of a matrix and a column of tiles.
type Listing struct {
	// Lists says where the entries of each column of the matrix are, by rising Exponent.
	Lists   []Span
	Entries []Entry
	// Rights is the column. Entry k meets the list Key/2, and is named k+1 in a Pair.
	Rights []Entry
	// A product is wanted if its left Key is FirstKey or more, and its exponents add up to Limit or less.
	FirstKey uint32
	Limit    int32

	// Keys and Pairs receive the products, and are of one length.
	Keys  []uint32
	Pairs []Pair
	// Done counts the rights that have been met, and Count the products. The search goes on
	// from them, and stops early where a whole list and Lookahead more might not fit.
	Done, Count int
}

// Adding and then subtracting these rounds away values whose products would
// be denormal, which are a hundred times slower on some processors.
const (
	Guard32 = 0x1p-26
	Guard64 = 0x1p-300
)

// Update describes one tile of Square*X*X + Linear*X.
type Update[T Real] struct {
	// Out receives the result; Old is the same tile of X.
	Out, Old *Tile[T]
	// Left and Right hold the factors. Assembly does not check their bounds.
	Left, Right []Tile[T]
	// Pairs lists the products that add up to the tile of X*X. In all but the
	// first Plain of them, the left factor is stored transposed.
	Pairs []Pair
	Plain int

	Square, Linear T

	// The results: the sums of the squares of Out and of the tile of X*X - X.
	NormSquared, ErrorSquared T
}

// Sparse holds the loops of the tile-sparse square in one precision.
type Sparse[T Real] struct {
	Update func(*Update[T])
	// Gather copies the listed tiles of src to the start of dst.
	Gather func(dst, src []Tile[T], list []Entry)
	// Above sets a bit of masks[k] for each element of tiles[k] that is larger in size than floor.
	Above func(masks []uint64, tiles []Tile[T], floor T)
}

// Dense holds the loop of the dense square, which works on panels: runs of
// rows of Width columns.
type Dense struct {
	Width int
	// Multiply adds the transpose of a times each of the three panels that
	// follow one another in b to the three square blocks that do so in c. The
	// length of a is a positive multiple of 4*Width.
	Multiply func(c, a, b []float64)
}

// Kernels holds every loop of one path.
type Kernels struct {
	Single Sparse[float32]
	Double Sparse[float64]
	Dense  Dense
	// Algebra serves the factorisations and the eigensolver.
	Algebra Algebra
	List    func(*Listing)
	// Widen converts a tile to double precision.
	Widen func(dst *Tile[float64], src *Tile[float32])
}
