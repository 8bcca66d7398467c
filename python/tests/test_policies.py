"""Policies in Python, judged against the built-in ones and against small cases worked by hand."""
import dataclasses
import math
import traceback

import pandas
import pytest

import vmsim
from vmsim import calls

CHURN = "churn:live=50:steps=500"
BOTTOM = 0x10000
PAGE = 4096


class FirstFit(vmsim.Policy):
    def choose(self, view, request):
        return view.lowest_fit(request.query)


class BestFit(vmsim.Policy):
    def choose(self, view, request):
        best = min(view.fits(request.query), key=lambda fit: fit.gap.size, default=None)
        return best and best.address


@dataclasses.dataclass
class Stride(vmsim.Policy):
    """Puts its nth block n strides from the bottom."""
    pages: int = 4

    def __post_init__(self):
        self.count = 0

    def choose(self, view, request):
        self.count += 1
        return BOTTOM + self.count * self.pages * PAGE


def answering(function):
    class Answering(vmsim.Policy):
        def choose(self, view, request):
            return function(view, request)
    return Answering()


def two_blocks():
    yield calls.map("a", PAGE)
    yield calls.map("b", PAGE)


def assert_same_addresses(input, mine, built_in, **options):
    pandas.testing.assert_frame_equal(vmsim.placements(input, mine, **options),
                                      vmsim.placements(input, built_in, **options))


@pytest.mark.parametrize("name", ["gcc.strace", "node.strace", "python.trace.zst"])
def test_first_fit_gives_the_built_in_addresses(source, name):
    assert_same_addresses(source / "traces" / name, FirstFit(), "first-fit")


def test_failures_guards_and_gaps_are_as_in_c():
    assert_same_addresses(CHURN, FirstFit(), "first-fit", range=(BOTTOM, "4M"))
    assert_same_addresses(CHURN, BestFit(), "best-fit")
    guarded = FirstFit()
    guarded.guard = 3
    assert_same_addresses(CHURN, guarded, "first-fit:guard=3")


def test_each_space_has_its_own_state_and_a_fork_copies_it():
    lines = ["map a 4K", "fork 2", "map b 4K", "task 2", "map b 4K", "exec", "map c 4K"]
    template = Stride()
    addresses = vmsim.placements(vmsim.Workload("forks", lines), template)["address"]
    assert list((addresses - BOTTOM) // PAGE) == [4, 8, 8, 4]
    assert template.count == 0


def test_notices_and_the_end_of_a_region():
    told = []

    class Listening(FirstFit):
        def inserted(self, view, range, gap):
            told.append(("inserted", range, gap.start))

        def removed(self, view, range, gap):
            told.append(("removed", range, gap.end))

        def finish(self, view):
            told.append("finish")

    vmsim.replay(vmsim.Workload("w", [*two_blocks(), calls.unmap("a")]), Listening())
    a, b = (BOTTOM, BOTTOM + PAGE), (BOTTOM + PAGE, BOTTOM + 2 * PAGE)
    assert told[:3] == [("inserted", a, a[0]), ("inserted", b, b[0]), ("removed", a, a[1])]
    assert told[-1] == "finish"


def test_a_request_tells_all_and_outlives_its_run_but_a_view_does_not():
    kept = []

    class Keeping(FirstFit):
        needs_foresight = True

        def choose(self, view, request):
            kept.append((view, request, view.page_size, view.foresight_at(1)))
            return super().choose(view, request)

    lines = [calls.map("a", "8K", prot="rx", file=1, offset="4K", tag=7, align="64K"),
             calls.map("b", PAGE, stack=True), calls.unmap("a")]
    vmsim.replay(vmsim.Workload("w", lines), Keeping())
    view, request, page_size, second = kept[0]
    assert (request.query.size, request.query.align) == (2 * PAGE, 65536)
    assert (request.kind, request.offset, request.tag) == (vmsim.Kind.FILE, PAGE, 7)
    assert request.prot == vmsim.Prot.READ | vmsim.Prot.EXECUTE
    assert (request.foresight.lifetime, second.size, page_size) == (2, PAGE, PAGE)
    assert kept[1][1].flags == vmsim.Flags.STACK
    for use in (lambda: view.low, lambda: view.lowest_fit(request.query)):
        with pytest.raises(RuntimeError, match="gone"):
            use()


def test_a_hint_can_be_refused():
    class Stubborn(FirstFit):
        def refuses_hint(self, view, request):
            return True

    hinted = vmsim.Workload("w", [calls.map("a", PAGE, hint=1 << 30)])
    runs = vmsim.compare(hinted, [FirstFit(), Stubborn()])
    assert list(runs["honoured_hints"]) == [1, 0]


def test_random_numbers_follow_the_seed_and_their_chance_counts():
    def draw(view, request):
        view.report_chance(1 / 1024)
        return BOTTOM + PAGE * view.random_below(1024)

    one = vmsim.Workload("one", ["map a 4K"])
    first, again, other = (vmsim.placements(one, answering(draw), seed)["address"][0]
                           for seed in (1, 1, 2))
    assert first == again != other
    assert math.isclose(vmsim.replay(one, answering(draw))["choice_bits"][0], 10)


@pytest.mark.parametrize("answer, error, words", [
    (BOTTOM, vmsim.Error, "overlaps"), (BOTTOM + 1, vmsim.Error, "misaligned"),
    (0, vmsim.Error, "limits"), (-PAGE, ValueError, "no address"),
    (2**64 + BOTTOM, ValueError, "no address"), (65536.0, TypeError, "not an address"),
    (False, TypeError, "not an address")])
def test_a_wrong_answer_is_refused(answer, error, words):
    with pytest.raises(error, match=words):
        vmsim.replay(two_blocks, answering(lambda view, request: answer))


@pytest.mark.parametrize("hook", ["choose", "inserted", "removed", "finish"])
@pytest.mark.parametrize("call", [vmsim.compare, vmsim.fit, vmsim.entropy])
def test_an_exception_reaches_the_caller_with_its_traceback(hook, call):
    def explode(*arguments):
        raise KeyError("mine")

    with pytest.raises(KeyError, match="mine") as caught:
        call(CHURN, type("Exploding", (FirstFit,), {hook: explode})(), seeds=3)
    assert traceback.extract_tb(caught.tb)[-1].name == "explode"


@pytest.mark.parametrize("hook", ["choose", "inserted", "removed"])
def test_an_exception_stops_only_its_own_run(hook):
    times = []

    def explode_once(self, *arguments):
        if not times:
            times.append(1)
            raise KeyError("mine")
        return getattr(FirstFit, hook)(self, *arguments)

    with pytest.raises(KeyError, match="mine") as caught:
        vmsim.compare(CHURN, [type("Once", (FirstFit,), {hook: explode_once})(), "first-fit"], 2)
    runs = caught.value.runs
    assert list(zip(runs["policy"], runs["seed"])) == [
        ("Once", 2), ("first-fit", 1), ("first-fit", 2)]
    assert runs["peak_span_bytes"].nunique() == 1


def test_an_exit_from_a_policy_stops_the_sweep():
    times = []

    def leave(view, request):
        times.append(1)
        raise SystemExit(3)

    with pytest.raises(SystemExit):
        vmsim.compare(CHURN, answering(leave), seeds=3)
    assert len(times) == 1


def test_mixed_policies_keep_their_order_names_and_parameters():
    policies = [Stride(1 << 20), "top-down", FirstFit(), FirstFit()]
    runs = vmsim.compare([two_blocks, CHURN], policies, 2)
    names = ["Stride:pages=1048576", "top-down", "FirstFit", "FirstFit#2"]
    assert list(zip(runs["input"], runs["policy"], runs["seed"])) == [
        (input, name, seed) for input in ("two_blocks", CHURN) for name in names for seed in (1, 2)]
    assert list(runs["policy.pages"].fillna(0)[:3]) == [1 << 20, 1 << 20, 0]


def test_a_shard_is_a_share_of_all_the_runs_whatever_their_language():
    runs = vmsim.compare(CHURN, [FirstFit(), "linux"], 3, shard="1/2")
    assert list(zip(runs["policy"], runs["seed"])) == [
        ("FirstFit", 1), ("FirstFit", 3), ("linux", 2)]


def test_a_class_is_not_a_policy():
    with pytest.raises(TypeError, match="instance"):
        vmsim.compare(CHURN, [FirstFit])
