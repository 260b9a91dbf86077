package bench

import (
	"runtime"
	"runtime/metrics"
	"time"
)

// heapWatch follows the heap's size from a cold start.
type heapWatch struct {
	now         []metrics.Sample // the heap's size, and the collections finished
	base, most  uint64
	collections uint64
	stop        chan struct{}
}

func watchHeap() *heapWatch {
	// It takes two collections to empty a sync.Pool.
	runtime.GC()
	runtime.GC()
	w := &heapWatch{
		now:  []metrics.Sample{{Name: "/memory/classes/heap/objects:bytes"}, {Name: "/gc/cycles/total:gc-cycles"}},
		stop: make(chan struct{}),
	}
	w.look()
	w.base, w.collections = w.most, w.now[1].Value.Uint64()
	tick := time.NewTicker(time.Millisecond)
	go func() {
		defer tick.Stop()
		for {
			select {
			case <-tick.C:
				w.look()
			case w.stop <- struct{}{}:
				return
			}
		}
	}()
	return w
}

func (w *heapWatch) look() {
	metrics.Read(w.now)
	w.most = max(w.most, w.now[0].Value.Uint64())
}

// peak ends the watch and returns the heap's greatest growth. That is all that
// was allocated unless some was collected meanwhile, and only then do the
// samples, which are coarser, decide.
func (w *heapWatch) peak(allocated uint64) uint64 {
	<-w.stop
	w.look()
	if w.now[1].Value.Uint64() == w.collections {
		return allocated
	}
	return min(allocated, w.most-w.base)
}
