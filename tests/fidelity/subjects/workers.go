// Eight goroutines keep replacing buffers, so the heap grows and is collected. Collections come
// between rounds, so that the heap grows alike in every run.
package main

import (
	"fmt"
	"runtime"
	"runtime/debug"
	"sync"
)

func main() {
	debug.SetGCPercent(-1)
	var live [8][32][]byte
	for round := 0; round < 25; round++ {
		var group sync.WaitGroup
		for worker := range live {
			group.Add(1)
			go func(buffers *[32][]byte) {
				defer group.Done()
				for step := 0; step < 16; step++ {
					buffer := make([]byte, (1+step)<<16)
					for i := 0; i < len(buffer); i += 4096 {
						buffer[i] = 1
					}
					buffers[round%2*16+step] = buffer
				}
			}(&live[worker])
		}
		group.Wait()
		runtime.GC()
	}
	fmt.Println(len(live[7][31]))
}
