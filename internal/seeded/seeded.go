// Package seeded makes a package's property tests repeatable.
package seeded

import (
	"flag"
	"log"
	"testing"
)

// Main runs the tests with a fixed seed, which -rapid.seed=0 makes random again.
func Main(m *testing.M) {
	for name, value := range map[string]string{"rapid.seed": "1", "rapid.nofailfile": "true"} {
		if err := flag.Set(name, value); err != nil {
			log.Fatal(err)
		}
	}
	m.Run()
}
