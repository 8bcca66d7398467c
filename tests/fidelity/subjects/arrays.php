<?php
// Small values fill aligned chunks, and long strings get mappings of their own.
$rows = [];
for ($i = 0; $i < 200000; $i++) {
    $rows[] = ["id" => $i, "name" => "row $i"];
}
$texts = [];
for ($i = 0; $i < 40; $i++) {
    $texts[$i % 10] = str_repeat("x", (2 + $i % 5) << 20);
}
echo count($rows), "\n";
