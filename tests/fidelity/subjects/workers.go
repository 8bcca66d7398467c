// Eight goroutines keep replacing buffers, so the heap grows and is collected.
package main

import "sync"

func main() {
	var group sync.WaitGroup
	for worker := 0; worker < 8; worker++ {
		group.Add(1)
		go func() {
			defer group.Done()
			live := make([][]byte, 32)
			for step := 0; step < 400; step++ {
				buffer := make([]byte, (1+step%16)<<16)
				for i := 0; i < len(buffer); i += 4096 {
					buffer[i] = 1
				}
				live[step%len(live)] = buffer
			}
		}()
	}
	group.Wait()
}
