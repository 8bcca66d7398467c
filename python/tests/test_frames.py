"""Frames hold what the command prints, and bad input is reported in the caller's terms."""
import pandas
import pytest

import vmsim
from vmsim import calls

CHURN = "churn:live=20:steps=100"


def assert_holds(frame, runs):
    assert len(frame) == len(runs)
    for row, run in zip(frame.to_dict("records"), runs):
        for name, value in run.items():
            if value is None:
                assert pandas.isna(row[name]), name
            elif not isinstance(value, (list, dict)):
                assert row[name] == value, name


def test_compare_gives_the_commands_runs_with_its_default_policies(command, source):
    trace = source / "traces/gcc.strace"
    runs = vmsim.compare(trace, seeds=2, arch=["x86-64", "riscv-sv48"], huge_pages=True)
    assert_holds(runs, command("compare", trace, "--seeds", 2, "--arch", "x86-64,riscv-sv48",
                               "--huge-pages")["runs"])
    assert "peak_mappings" in runs["estimates"][0]


def test_columns_have_types_nulls_and_parameters():
    runs = vmsim.compare("churn:live=10+20:steps=5", ["linux:thp=off", "zircon:entropy=8"],
                         seed=2**64 - 1)
    assert list(runs["seed"]) == [2**64 - 1] * 4
    assert (runs["peak_mappings"].dtype, runs["fragmentation"].dtype) == ("Int64", "float64")
    assert runs["tlb_misses"].dtype == "Int64" and runs["tlb_misses"].isna().all()
    assert list(runs["workload.live"]) == [10, 10, 20, 20]
    assert list(runs["policy_name"][:2]) == ["linux", "zircon"]
    assert list(runs["policy.thp"][:2].fillna("null")) == ["off", "null"]
    assert list(runs["policy.entropy"][:2].fillna(-1)) == [-1, 8]


@pytest.mark.filterwarnings("error:.*curves")
def test_fit_and_its_curve_are_the_commands(command, tmp_path):
    arguments = ["fit", CHURN, "--policy", "first-fit,random", "--seeds", 3]
    document = command(*arguments)
    command(*arguments, "-o", tmp_path / "fit.json")
    points = [(curve["policy"], point["size_bytes"], point["failed_seeds"])
              for curve in document["space_curves"] for point in curve["points"]]
    for runs in vmsim.fit(CHURN, "first-fit,random", 3), vmsim.read_results(tmp_path / "fit.json"):
        assert_holds(runs, document["runs"])
        curve = vmsim.failure_curve(runs)
        assert list(zip(curve["policy"], curve["size_bytes"], curve["failed_seeds"])) == points


def test_entropy_of_a_choice_among_256_pages():
    one_page = vmsim.Workload("one", [calls.map(0, 4096)])
    row = vmsim.entropy(one_page, "random", 1000, range=("1M", "2M")).iloc[0]
    assert 7.8 < row["low"] < row["bits"] < row["high"] < 8.2
    assert pandas.isna(row["given_previous_bits"])


def test_shards_are_merged_and_a_missing_one_is_an_error(command, tmp_path):
    shards = [tmp_path / f"{number}.json" for number in (1, 2)]
    for number, path in enumerate(shards, start=1):
        command("compare", CHURN, "--policy", "random", "--seeds", 3, "--shard", f"{number}/2",
                "-o", path)
    pandas.testing.assert_frame_equal(vmsim.read_results(shards), vmsim.compare(CHURN, "random", 3))
    with pytest.raises(vmsim.Error, match="shard"):
        vmsim.read_results(shards[0])


def test_result_files_of_the_first_release_are_read(source):
    paths = [path for path in (source / "tests/released").rglob("*.json")
             if '"runs"' in (text := path.read_text()) and '"shard"' not in text]
    assert paths
    for path in paths:
        assert len(vmsim.summarize(vmsim.read_results(path), "peak_mappings")) > 0


def hole():
    yield calls.map("a", "8K")
    yield calls.map("b", "4K", prot="r")
    yield calls.unmap("a")
    yield calls.map("big", "1G")


def test_placements_samples_and_history_of_a_small_case():
    options = {"policy": "first-fit", "range": (0x10000, "1M")}
    placed = vmsim.placements(hole, **options)
    assert list(placed["address"].fillna(-1)) == [0x10000, 0x12000, -1]
    assert list(placed["event"]) == [1, 2, 4]
    series = vmsim.samples(hole(), **options)
    assert list(series["mapped_bytes"]) == [8192, 12288, 4096, 4096]
    assert series["page_table_bytes"].isna().all()
    drawn = vmsim.history(hole, **options).sort_values("start")
    assert drawn[["start", "end", "born", "died", "prot"]].values.tolist() == [
        [0x10000, 0x12000, 0, 2, "rw-"], [0x12000, 0x13000, 1, 4, "r--"]]


def test_a_generator_of_paths_is_no_workload(source):
    assert len(vmsim.compare((source / "traces").glob("j*.strace"), "first-fit")) == 2


def test_bad_input_names_the_file_and_line_and_keeps_the_other_runs(tmp_path):
    path = tmp_path / "bad.trace"
    path.write_text("vmsim-trace 2\nmap a 4K\nunmap b\n")
    with pytest.raises(vmsim.Error, match="bad.trace:3: ") as caught:
        vmsim.compare([path, CHURN], "first-fit")
    assert (caught.value.input, caught.value.line) == (str(path), 3)
    assert list(caught.value.runs["input"]) == [CHURN]


def test_a_bad_call_is_named_by_its_workload_and_number():
    with pytest.raises(vmsim.Error, match="^mine:2: "):
        vmsim.replay(vmsim.Workload("mine", [calls.map(1, 4096), calls.unmap(2)]), "linux")
    used = hole()
    list(used)
    with pytest.raises(vmsim.UsageError, match="only once"):
        vmsim.replay(used, "linux")


def test_a_damaged_line_is_a_warning_at_the_callers_line(source, tmp_path):
    path = tmp_path / "cut.strace"
    lines = (source / "traces/gcc.strace").read_text().splitlines(keepends=True)
    last = max(i for i, line in enumerate(lines) if "mmap(" in line)
    path.write_text("".join(lines[:last]) + lines[last][:25])
    with pytest.warns(vmsim.InputWarning, match="cut.strace") as caught:
        vmsim.replay(path, "linux")
    assert {warning.filename for warning in caught} == {__file__}


@pytest.mark.parametrize("call, words", [
    (lambda: vmsim.compare(CHURN, "frist-fit"), "first-fit"),
    (lambda: vmsim.compare(CHURN, arhc="i386"), "did you mean 'arch'"),
    (lambda: vmsim.compare(CHURN, seeds=0), "seeds"),
    (lambda: vmsim.compare(CHURN, []), "one policy"),
    (lambda: vmsim.compare([], "linux"), "one input"),
    (lambda: vmsim.placements(CHURN, "linux,random"), "one policy"),
    (lambda: vmsim.samples(CHURN, "linux", arch="i386,x86-64"), "one architecture")])
def test_bad_usage(call, words):
    with pytest.raises(vmsim.UsageError, match=words):
        call()
