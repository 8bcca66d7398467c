"""What a sweep does to its process: signals, progress and memory."""
import ctypes
import gc
import os
import signal
import sys
import threading

import pytest

import vmsim
from vmsim import _progress

# A test that failed to stop this would never end.
ENDLESS = "churn:live=10:steps=1000000000"


class FirstFit(vmsim.Policy):
    def choose(self, view, request):
        return view.lowest_fit(request.query)


def press_ctrl_c():
    os.kill(os.getpid(), signal.SIGINT)


def wait_for_sweeps():
    for thread in threading.enumerate():
        if thread.name.startswith("vmsim"):
            thread.join(60)
            assert not thread.is_alive()


@pytest.fixture(autouse=True)
def ctrl_c_is_heeded():
    """A shell starts its background jobs with SIGINT ignored."""
    old = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, old)


@pytest.mark.parametrize("call, policies", [
    (vmsim.compare, "first-fit"), (vmsim.compare, ["linux", FirstFit()]),
    (vmsim.entropy, "random")])
def test_ctrl_c_stops_the_work_and_not_just_the_wait(call, policies):
    """The timer can fire only because the sweep has released the interpreter's lock."""
    with pytest.raises(KeyboardInterrupt):
        threading.Timer(0.2, press_ctrl_c).start()
        call(ENDLESS, policies, seeds=2)
    wait_for_sweeps()


def test_ctrl_c_leaves_a_sweep_that_waits_on_a_pipe():
    reading, writing = os.pipe()
    with pytest.raises(KeyboardInterrupt):
        threading.Timer(0.2, press_ctrl_c).start()
        vmsim.replay(f"/proc/self/fd/{reading}", "linux")
    os.close(writing)
    wait_for_sweeps()
    os.close(reading)


def test_progress_is_drawn_on_request_and_erased(monkeypatch, capsys):
    monkeypatch.setattr(_progress, "_FIRST_DELAY", 0)
    shown = threading.Event()
    draw = _progress.ProgressBar.draw

    def draw_and_tell(bar, share):
        draw(bar, share)
        if share:
            shown.set()

    class Waiting(FirstFit):
        def finish(self, view):
            shown.wait(60)

    monkeypatch.setattr(_progress.ProgressBar, "draw", draw_and_tell)
    vmsim.compare("churn:live=1:steps=0", Waiting(), 2, progress=True)
    text = capsys.readouterr().err
    assert "%, about " in text and text.endswith(" \r")


class MallocInfo(ctypes.Structure):
    """glibc's struct mallinfo2"""
    _fields_ = [(name, ctypes.c_size_t) for name in (
        "arena ordblks smblks hblks hblkhd usmblks fsmblks uordblks fordblks keepcost".split())]


def in_use():
    """Bytes from malloc, Python's own blocks, descriptors and mappings."""
    wait_for_sweeps()
    gc.collect()
    mallinfo2 = ctypes.CDLL(None).mallinfo2
    mallinfo2.restype = MallocInfo
    info = mallinfo2()
    with open("/proc/self/maps") as maps:
        return (info.uordblks + info.hblkhd, sys.getallocatedblocks(),
                len(os.listdir("/proc/self/fd")), sum(1 for _ in maps))


def test_ten_thousand_runs_leak_nothing():
    workload = vmsim.Workload("w", ["map a 4K", "fork 2", "unmap a"])

    def make_runs(count):
        for _ in range(count // 200):
            assert len(vmsim.compare(workload, ["random", FirstFit()], 100)) == 200

    make_runs(600)
    before = in_use()
    make_runs(10000)
    growth = [after - start for after, start in zip(in_use(), before)]
    # The least that each run could leak is 32 bytes or one block, and these limits are well below.
    assert all(grown <= most for grown, most in zip(growth, (100000, 2000, 0, 10))), growth
