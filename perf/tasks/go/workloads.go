// The task workloads in Go. They do the same work as ../workloads.h.

package main

import (
	"runtime"
	"sync"
)

var workloads = []workload{
	{"yield", yield},
	{"spawn", spawn},
	{"pingpong", pingpong},
	{"lock1", func(operations uint64) uint64 { return lock(1, operations) }},
	{"lock64", func(operations uint64) uint64 { return lock(64, operations) }},
	{"buffer", buffer},
	{"barrier", barrier},
	{"tree", tree},
	{"rendezvous", rendezvous},
}

// share is what each must do for all to do at least total.
func share(total, parties uint64) uint64 {
	return (total + parties - 1) / parties
}

func sum(values []uint64) (total uint64) {
	for _, value := range values {
		total += value
	}
	return total
}

// sumOfTasks runs body(0) to body(tasks - 1) as goroutines, and returns the sum of their results.
func sumOfTasks(tasks uint64, body func(id uint64) uint64) uint64 {
	results := make([]uint64, tasks)
	var group sync.WaitGroup
	group.Add(len(results))
	for id := uint64(0); id < tasks; id++ {
		go func(id uint64) {
			results[id] = body(id)
			group.Done()
		}(id)
	}
	group.Wait()
	return sum(results)
}

func yield(operations uint64) uint64 {
	each := share(operations, 2)
	yields := sumOfTasks(2, func(uint64) (done uint64) {
		for ; done < each; done++ {
			runtime.Gosched()
		}
		return done
	})
	check("the number of yields", yields, 2*each)
	return yields
}

// The closure and the group are made once, so that the loop does not allocate.
func spawn(operations uint64) uint64 {
	var ran uint64
	var group sync.WaitGroup
	child := func() {
		ran++
		group.Done()
	}
	for i := uint64(0); i < operations; i++ {
		group.Add(1)
		go child()
		group.Wait()
	}
	check("the number of tasks that ran", ran, operations)
	return ran
}

func pingpong(operations uint64) uint64 {
	each := share(operations, 2)
	mayGo := [2]chan struct{}{make(chan struct{}, 1), make(chan struct{}, 1)}
	var turn uint64
	mayGo[0] <- struct{}{}
	inOrder := sumOfTasks(2, func(id uint64) (mine uint64) {
		for i := uint64(0); i < each; i++ {
			<-mayGo[id]
			if turn%2 == id {
				mine++
			}
			turn++
			mayGo[1-id] <- struct{}{}
		}
		return mine
	})
	check("the number of turns taken in order", inOrder, 2*each)
	return inOrder
}

func lock(tasks, operations uint64) uint64 {
	each := share(operations, tasks)
	var guarded struct {
		sync.Mutex
		counter uint64
	}
	sumOfTasks(tasks, func(uint64) uint64 {
		for i := uint64(0); i < each; i++ {
			guarded.Lock()
			guarded.counter++
			guarded.Unlock()
		}
		return each
	})
	check("the counter", guarded.counter, tasks*each)
	return guarded.counter
}

const slots = 16

type boundedBuffer struct {
	mutex             sync.Mutex
	notFull, notEmpty sync.Cond
	items             [slots]uint64
	front, size       uint
}

func (b *boundedBuffer) put(item uint64) {
	b.mutex.Lock()
	for b.size == slots {
		b.notFull.Wait()
	}
	b.items[(b.front+b.size)%slots] = item
	b.size++
	b.mutex.Unlock()
	b.notEmpty.Signal()
}

func (b *boundedBuffer) take() uint64 {
	b.mutex.Lock()
	for b.size == 0 {
		b.notEmpty.Wait()
	}
	item := b.items[b.front]
	b.front = (b.front + 1) % slots
	b.size--
	b.mutex.Unlock()
	b.notFull.Signal()
	return item
}

func buffer(operations uint64) uint64 {
	const producers = 8
	each := share(operations, producers)
	items := new(boundedBuffer)
	items.notFull.L = &items.mutex
	items.notEmpty.L = &items.mutex
	taken := sumOfTasks(2*producers, func(id uint64) (total uint64) {
		for i := uint64(1); i <= each; i++ {
			if id < producers {
				items.put(i)
			} else {
				total += items.take()
			}
		}
		return total
	})
	check("the sum of the items", taken, producers/2*each*(each+1))
	return producers * each
}

const parties = 64

// Go has no barrier. Closing a channel wakes a whole phase, and unlike with a sync.Cond the woken
// do not queue for the mutex again.
type meeting struct {
	mutex   sync.Mutex
	arrived int
	open    chan struct{}
}

func (m *meeting) arriveAndWait() {
	m.mutex.Lock()
	open := m.open
	m.arrived++
	if m.arrived < parties {
		m.mutex.Unlock()
		<-open
		return
	}
	m.arrived = 0
	m.open = make(chan struct{})
	m.mutex.Unlock()
	close(open)
}

func barrier(operations uint64) uint64 {
	rounds := share(operations, parties)
	everyone := meeting{open: make(chan struct{})}
	var marks [2][parties]uint64
	inStep := sumOfTasks(parties, func(id uint64) (met uint64) {
		for round := uint64(1); round <= rounds; round++ {
			marks[round%2][id] = round
			everyone.arriveAndWait()
			if marks[round%2][(id+1)%parties] == round {
				met++
			}
		}
		return met
	})
	check("the number of arrivals in step", inStep, parties*rounds)
	return inStep
}

// descendants returns the number of tasks that ran below the caller.
func descendants(levels int) uint64 {
	if levels == 0 {
		return 0
	}
	var children struct {
		sync.WaitGroup
		sizes [10]uint64
	}
	children.Add(len(children.sizes))
	for i := range children.sizes {
		size := &children.sizes[i]
		go func() {
			*size = 1 + descendants(levels-1)
			children.Done()
		}()
	}
	children.Wait()
	return sum(children.sizes[:])
}

func tree(operations uint64) uint64 {
	const tasksInTree = 10 + 100 + 1_000 + 10_000
	trees := share(operations, tasksInTree)
	var ran uint64
	for i := uint64(0); i < trees; i++ {
		ran += descendants(4)
	}
	check("the number of tasks that ran", ran, trees*tasksInTree)
	return ran
}

func rendezvous(operations uint64) uint64 {
	calls, replies := make(chan uint64), make(chan uint64)
	go func() {
		for argument := range calls {
			replies <- argument + 1
		}
		close(replies)
	}()
	var answered uint64
	for i := uint64(0); i < operations; i++ {
		calls <- i
		if <-replies == i+1 {
			answered++
		}
	}
	close(calls)
	<-replies
	check("the number of right replies", answered, operations)
	return answered
}
