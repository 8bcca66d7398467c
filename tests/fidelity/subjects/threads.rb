# Threads and fibers have stacks of their own, and strings fill the heap. What a collection frees depends
# on timing and on stale pointers, so there is none, and the heap grows alike in every run.
GC.disable
fibers = Array.new(100) { Fiber.new { Fiber.yield }.tap(&:resume) }
turns = Array.new(8) { Queue.new }
threads = turns.map { |turn| Thread.new { Array.new(turn.pop) { |i| "item #{i}" }.size } }
puts turns.zip(threads).sum { |turn, thread| turn << 100_000 and thread.value } + fibers.size
