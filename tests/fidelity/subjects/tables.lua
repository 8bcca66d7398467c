-- Hot loops make machine code, and tables make the allocator map more memory.
local kept = {}
for i = 1, 1000000 do
    kept[i % 400000 + 1] = {i, tostring(i)}
end
print(#kept)
