// Each WebAssembly instance reserves gigabytes for its memory, and uses a little of them.
const module_with_memory = new WebAssembly.Module(Uint8Array.of(
    0, 97, 115, 109, 1, 0, 0, 0, // the header
    5, 3, 1, 0, 1,               // one memory of one page
    7, 5, 1, 1, 109, 2, 0));     // exported as "m"
const memories = [];
for (let i = 0; i < 50; i++) {
    const memory = new WebAssembly.Instance(module_with_memory).exports.m;
    memory.grow(i % 8);
    new Uint8Array(memory.buffer).fill(1);
    memories.push(memory);
}
const objects = [];
for (let i = 0; i < 500000; i++) objects.push({ i });
console.log(memories.length, objects.length);
