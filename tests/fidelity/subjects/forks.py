"""A child reads its parent's objects, which writes their reference counts.

Prints the kernel's count of the pages copied. Before the fork nothing is shared, and just after it
everything is. So each page that the parent later has to itself was copied by one of the two.
"""
import os

rows = [(number, str(number)) for number in range(500_000)]
if os.fork() == 0:
    total = sum(len(text) for _, text in rows[:300_000])
    with open(f"/proc/{os.getppid()}/smaps_rollup") as sizes:
        private = next(line for line in sizes if line.startswith("Private_Dirty:"))
    print(int(private.split()[1]) // 4, flush=True)
    os._exit(0)
os.wait()
