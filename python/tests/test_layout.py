"""The C compiler checks each ctypes struct against the header that it mirrors."""
import ctypes
import subprocess

import vmsim
from vmsim import _library, _view

WHOLE = {
    "note": _library.RawNote, "metric": _library.Metric, "placed": _library.Placed,
    "sample": _library.Sample, "range": _library.RawRange, "rectangle": _library.Rectangle,
    "bits": _library.Bits, "entropy_object": _library.EntropyObject, "policy": _library.RawPolicy,
    "policy_config": _library.PolicyConfig, "query": vmsim.Query, "request": vmsim.Request,
    "foresight": vmsim.Foresight, "kernel": vmsim.Kernel, "fit": _view.RawFit,
    "view": _view.RawView, "view_calls": _view.ViewCalls, "record_list": _library.RecordList,
    "slack": vmsim.Slack,
}
ENUMS = {"": _library.Status, "KIND_": vmsim.Kind, "PROT_": vmsim.Prot, "REQUEST_": vmsim.Flags}


def facts():
    for name, struct in {**WHOLE, "history_info": _library.HistoryInfo}.items():
        for field, *_ in struct._fields_:
            place, member = getattr(struct, field), field.lstrip("_")
            yield f"offsetof(vmsim_{name}_t, {member}) == {place.offset}"
            yield f"sizeof ((vmsim_{name}_t *)0)->{member} == {place.size}"
    for name, struct in WHOLE.items():
        yield f"sizeof(vmsim_{name}_t) == {ctypes.sizeof(struct)}"
    for prefix, enum in ENUMS.items():
        for name, value in enum.__members__.items():
            yield f"VMSIM_{prefix}{name} == {int(value)}"
    yield f"VMSIM_POLICY_VERSION == {_library.RawPolicy.VERSION}"
    yield f"VMSIM_POLICY_NEEDS_FORESIGHT == {_library.RawPolicy.NEEDS_FORESIGHT}"


def test_structs_and_constants_match_the_headers(source):
    lines = ["#include <python/record_list.h>",
             *(f'_Static_assert({fact}, "{fact}");' for fact in facts())]
    subprocess.run(["cc", "-fsyntax-only", f"-I{source}", f"-I{source}/include", "-xc", "-"],
                   input="\n".join(lines), text=True, check=True)
