// The command line and the timing of the Go benchmark program, as in ../../common/harness.cc.

package main

import (
	"fmt"
	"os"
	"runtime"
	"strconv"
	"time"
)

const warmUpDivisor = 10

type workload struct {
	name string
	// Does at least this many operations, checks the result, and returns how many it did.
	run func(operations uint64) uint64
}

// check ends the program with an error unless the two are equal.
func check(what string, got, expected uint64) {
	if got != expected {
		fmt.Fprintf(os.Stderr, "wrong result: %s is %d, expected %d\n", what, got, expected)
		os.Exit(1)
	}
}

func usage() {
	fmt.Fprintf(os.Stderr, "usage: %s --list | WORKLOAD WORKERS OPERATIONS\n", os.Args[0])
	os.Exit(2)
}

func positive(text string) uint64 {
	value, err := strconv.ParseUint(text, 10, 63)
	if err != nil || value == 0 {
		usage()
	}
	return value
}

func measure(chosen workload, operations uint64) {
	// Threads, stacks and page tables that a runtime makes on first use are start-up too.
	chosen.run(operations/warmUpDivisor + 1)

	start := time.Now()
	done := chosen.run(operations)
	elapsed := time.Since(start)
	fmt.Printf("{\"operations\": %d, \"nanoseconds\": %d}\n", done, elapsed.Nanoseconds())
}

func main() {
	arguments := os.Args[1:]
	if len(arguments) == 1 && arguments[0] == "--list" {
		for _, each := range workloads {
			fmt.Println(each.name)
		}
		return
	}
	for _, each := range workloads {
		if len(arguments) == 3 && each.name == arguments[0] {
			runtime.GOMAXPROCS(int(positive(arguments[1])))
			measure(each, positive(arguments[2]))
			return
		}
	}
	usage()
}
