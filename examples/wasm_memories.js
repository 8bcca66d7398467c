// Counts the WebAssembly memories that fit. Each reserves 10 GiB of addresses, whatever its size.
const memories = [];
try {
    while (memories.length < 1000) memories.push(new WebAssembly.Memory({ initial: 1 }));
} catch (error) {
    console.log(error.message);
}
console.log(`${memories.length} memories`);
