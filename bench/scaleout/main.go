// Scaleout counts what a rank holds and sends in a density solve, with all ranks in one process.
//
//	scaleout weak                                    64 and 512 ranks, each with a cube of a crystal; needs 8 GB
//	scaleout shuffled                                4 ranks, with the rows in order and at random
//	scaleout methods FILE OCCUPIED THRESHOLD RANKS   sparse and graph on some ranks, for time_graph.py
package main

import (
	"log"
	"os"
)

func main() {
	switch words := os.Args[1:]; {
	case len(words) == 1 && words[0] == "weak":
		weak()
	case len(words) == 1 && words[0] == "shuffled":
		shuffled()
	case len(words) == 5 && words[0] == "methods":
		methods(words[1], words[2], words[3], words[4])
	default:
		log.Fatal("give weak, shuffled, or methods FILE OCCUPIED THRESHOLD RANKS")
	}
}
