"""Figures show the data that they are given, and are saved in a form that a publisher takes."""
import re

import pytest
from matplotlib import pyplot

import vmsim
from vmsim import plot
from vmsim.__main__ import main

TOUCHED = "churn:live=20:steps=0:max=64K:access=touch"
POLICIES = "first-fit,zircon:entropy=8+24"


@pytest.fixture(autouse=True)
def figures_are_closed():
    yield
    pyplot.close("all")


@pytest.fixture(scope="module")
def runs():
    return vmsim.compare(TOUCHED, POLICIES, 4)


def texts(items):
    return [item.get_text() for item in items]


def test_costs_shows_each_mean_and_interval_on_the_callers_axes(runs):
    ax = pyplot.subplots()[1]
    assert plot.costs(runs, ax=ax) is ax and len(pyplot.get_fignums()) == 1
    summary = vmsim.summarize(runs, "peak_page_table_bytes")
    points, _, (bars,) = ax.containers[0]
    assert list(points.get_xdata()) == list(summary["mean"])
    low, high = bars.get_segments()[2][:, 0]
    assert [low, high] == pytest.approx([summary["low"][2], summary["high"][2]])
    assert texts(ax.get_yticklabels()) == list(summary["policy"])


def test_estimates_and_failures_are_marked(source):
    runs = vmsim.compare(source / "traces/gcc.strace", "first-fit", range=("1M", "3M"))
    ax = plot.costs(runs, "peak_mappings")
    assert "estimated" in ax.get_xlabel() and "failed" in ax.get_xlabel()
    with pytest.raises(vmsim.UsageError, match="no run has a figure"):
        plot.costs(runs, "tlb_misses")


def test_bits_joins_the_values_of_a_parameter(runs):
    ax = plot.bits(runs)
    assert texts(ax.get_legend().get_texts()) == ["first-fit", "zircon"]
    assert list(ax.containers[1][0].get_xdata()) == pytest.approx([8, 24], abs=0.01)


def test_failures_end_at_the_space_needed():
    runs = vmsim.fit("churn:live=10:steps=50", "first-fit")
    sizes, shares = plot.failures(runs).lines[0].get_data()
    assert shares[-1] == 0
    assert max(sizes[shares == 100]) < runs["space_safe_bytes"][0]


def test_the_address_space_folds_away_what_is_unused():
    far_apart = vmsim.Workload("w", ["map 0x10000 4K fixed", "map 0x7000000000 12K fixed"])
    ax = plot.address_space(vmsim.history(far_apart, "first-fit"))
    low, high = sorted(path.get_extents().height for path in ax.collections[0].get_paths())
    assert high == pytest.approx(3 * low) and low > 0.2


def test_the_shell_plots_shards_as_a_pdf_of_one_column(command, tmp_path):
    shards = [str(tmp_path / f"{number}.json") for number in (1, 2)]
    for number, path in enumerate(shards, start=1):
        command("compare", TOUCHED, "--policy", POLICIES, "--seeds", 2, "--space",
                "--shard", f"{number}/2", "-o", path)
    assert main(["plot", *shards, "-o", f"{tmp_path}/costs.pdf"]) == 0
    pdf = (tmp_path / "costs.pdf").read_bytes()
    assert float(re.search(rb"MediaBox \[ 0 0 (\S+)", pdf)[1]) == pytest.approx(3.33 * 72)
    assert b"/Type3" not in pdf and b"/Subtype /Image" not in pdf
    for arguments in ([*shards, "--kind", "bits"], [*shards, "--kind", "failures"],
                      [TOUCHED, "--kind", "address-space", "--policy", "random"]):
        assert main(["plot", *arguments, "-o", f"{tmp_path}/other.svg"]) == 0


def test_the_shell_reports_bad_input(tmp_path, capsys):
    assert main(["plot", f"{tmp_path}/none.json", "-o", f"{tmp_path}/figure.pdf"]) == 1
    assert "none.json" in capsys.readouterr().err
