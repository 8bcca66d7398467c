-- The database and the index of its log are both mapped.
PRAGMA journal_mode = WAL;
PRAGMA mmap_size = 268435456;
PRAGMA cache_size = -65536;
CREATE TABLE numbers AS SELECT value, hex(value * 7919) AS name FROM generate_series(1, 400000);
CREATE INDEX by_name ON numbers (name);
SELECT count(DISTINCT name) FROM numbers;
