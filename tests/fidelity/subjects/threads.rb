# Threads and fibers have stacks of their own, and strings fill the heap. The threads take turns, so
# that the heap grows alike in every run.
fibers = Array.new(100) { Fiber.new { Fiber.yield }.tap(&:resume) }
turns = Array.new(8) { Queue.new }
threads = turns.map { |turn| Thread.new { Array.new(turn.pop) { |i| "item #{i}" }.size } }
puts turns.zip(threads).sum { |turn, thread| turn << 100_000 and thread.value } + fibers.size
