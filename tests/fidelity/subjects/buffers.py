"""Threads make small objects, and a growing list is moved by mremap."""
from concurrent.futures import ThreadPoolExecutor

with ThreadPoolExecutor(4) as pool:
    texts = list(pool.map(lambda count: [str(i) for i in range(count)], [100_000] * 8))
numbers = []
for number in range(1_000_000):
    numbers.append(number)
print(len(texts), len(numbers))
