# Threads and fibers have stacks of their own, and strings fill the heap.
fibers = Array.new(100) { Fiber.new { Fiber.yield }.tap(&:resume) }
threads = Array.new(8) { Thread.new { Array.new(100_000) { |i| "item #{i}" }.size } }
puts threads.sum(&:value) + fibers.size
