package main

import (
	"errors"
	"math"
	"strconv"
	"strings"
)

// byteSize is a flag such as 500M, 8GB or 1.5GiB.
type byteSize int64

func (b *byteSize) String() string { return strconv.FormatInt(int64(*b), 10) }
func (b *byteSize) Type() string   { return "SIZE" }

func (b *byteSize) Set(text string) error {
	number := strings.TrimSuffix(strings.ToUpper(strings.TrimSpace(text)), "B")
	base, power := 1000.0, 0
	if binary, found := strings.CutSuffix(number, "I"); found {
		number, base = binary, 1024
	}
	if last := len(number) - 1; last > 0 {
		if power = strings.IndexByte("KMGT", number[last]) + 1; power > 0 {
			number = number[:last]
		}
	}
	value, err := strconv.ParseFloat(strings.TrimSpace(number), 64)
	value *= math.Pow(base, float64(power))
	if err != nil || !(value >= 0 && value < 1<<62) {
		return errors.New("give a size such as 500M or 8G")
	}
	*b = byteSize(math.Ceil(value))
	return nil
}
