package live

// The worker takes orders as JSON on file descriptor 3. Its events travel within its standard output, so that they
// keep their places among what cells print: each is a line of JSON after Marker.

// Marker begins an event.
const Marker = "\x00qmdgraph\x00"

// CellFolder begins the file name that the code of a cell is compiled under. The number of its run follows.
const CellFolder = "/cell/"

// Order tells the worker to load and run a plugin or, without one, to interrupt the running cell.
type Order struct {
	Plugin string
	// Retired lists the keys of Cell.Types whose layout has changed, and Renewed the names of all changed types.
	Retired, Renewed []string
}

// Event is an output, or the end of an order, which both standard output and standard error mark.
type Event struct {
	// Kind is "stdout", "stderr", "display_data", "execute_result", "panic" (of a goroutine) or "done".
	Kind string
	Text string `json:",omitempty"`
	// Data has a value by MIME type.
	Data    map[string]string `json:",omitempty"`
	Outcome *Outcome          `json:",omitempty"`
}

// Outcome is how a cell has ended.
type Outcome struct {
	// Loaded says whether the cell's declarations have taken effect, and Steps which of its variables have.
	Loaded bool
	Steps  []int
	// Failure is empty if all went well. Stack is where it happened, innermost first.
	Failure string
	Stack   []Place
	Held    []Held
}

// Place is a line of a cell.
type Place struct {
	Run, Line int
	Function  string
}

// Held says that a variable holds a value of a type that has changed, or else the function that begins at a place.
type Held struct {
	Variable, Type string
	Place
}
