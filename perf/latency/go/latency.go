// How long a goroutine takes to run once it should, as in ../baton.cc.

package main

import (
	"fmt"
	"os"
	"runtime"
	"sort"
	"strconv"
	"time"
)

const pauseBetween = 200 * time.Microsecond

func computeFor(length time.Duration) {
	for start := time.Now(); time.Since(start) < length; {
	}
}

// Since reads only the monotonic clock, which is cheaper than Now.
func timeWakes(wakes int, staysBusy bool) []time.Duration {
	origin := time.Now()
	taken := make([]time.Duration, 0, wakes)
	calls, replies := make(chan time.Duration, 1), make(chan bool, 1)
	go func() {
		for sent := range calls {
			taken = append(taken, time.Since(origin)-sent)
			replies <- true
		}
	}()
	for left := wakes; left != 0; left-- {
		computeFor(pauseBetween)
		calls <- time.Since(origin)
		if staysBusy {
			computeFor(pauseBetween)
		}
		<-replies
	}
	close(calls)
	return taken
}

func timeSleeps(wakes int) []time.Duration {
	taken := make([]time.Duration, wakes)
	for i := range taken {
		start := time.Now()
		time.Sleep(pauseBetween)
		taken[i] = time.Since(start) - pauseBetween
	}
	return taken
}

func main() {
	var workers, wakes int
	if len(os.Args) == 4 {
		workers, _ = strconv.Atoi(os.Args[2])
		wakes, _ = strconv.Atoi(os.Args[3])
	}
	if workers <= 0 || wakes <= 0 {
		fmt.Fprintf(os.Stderr, "usage: %s hand-over|busy-waker|timer WORKERS WAKE-UPS\n", os.Args[0])
		os.Exit(2)
	}
	runtime.GOMAXPROCS(workers)
	start := time.Now()
	var taken []time.Duration
	if os.Args[1] == "timer" {
		taken = timeSleeps(wakes)
	} else {
		taken = timeWakes(wakes, os.Args[1] == "busy-waker")
	}
	sort.Slice(taken, func(i, j int) bool { return taken[i] < taken[j] })
	if len(taken) != wakes || taken[0] < 0 {
		fmt.Fprintln(os.Stderr, "wrong result: a wake-up was missing or early")
		os.Exit(1)
	}
	fmt.Printf("{\"operations\": %d, \"nanoseconds\": %d, \"median_ns\": %d, \"p99_ns\": %d}\n",
		wakes, time.Since(start), taken[wakes/2], taken[wakes*99/100])
}
