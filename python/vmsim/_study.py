"""The inputs, policies and options of one call, as the one or two sweeps that make its runs."""
import os
from contextlib import ExitStack, contextmanager
from typing import Any, Iterable, Iterator, Mapping, Optional, Union

import pandas

from ._inputs import InputFiles, Inputs, Path, unused_name
from ._library import Status
from ._notes import Error, Notes, UsageError
from ._policy import Policy, name_of
from ._progress import someone_is_watching
from ._results import Row, rows_of, runs_frame
from ._sweep import Sweep, run_together

OnePolicy = Union[Path, Policy]
Policies = Union[OnePolicy, Iterable[OnePolicy]]


def _as_list(policies: Policies) -> list[OnePolicy]:
    if isinstance(policies, (str, os.PathLike, Policy, type)):
        return [policies]
    return list(policies)


def _text_of(policy: object) -> str:
    """The library knows a file by the slash in its name, and pathlib drops a leading "./"."""
    if isinstance(policy, os.PathLike):
        return os.path.join(".", policy)
    if not isinstance(policy, str):
        raise TypeError(f"a policy is text or an instance of vmsim.Policy, not {policy!r}")
    return policy


class Study:
    """Policies in Python get a sweep of their own, so that those in C still use every core."""

    def __init__(self, files: InputFiles, notes: Notes, for_c: Sweep, for_python: Sweep) -> None:
        self._files = files
        self._notes = notes
        self._for_c = for_c
        self._for_python = for_python
        # Every policy's name in the caller's order, and with it any that is in Python.
        self._policies: dict[str, Optional[Policy]] = {}

    def add(self, policy: OnePolicy) -> None:
        if isinstance(policy, Policy):
            name = unused_name(name_of(policy), self._policies)
            self._for_python.add_python(policy, name)
            self._policies[name] = policy
            return
        for name in self._for_c.add_text(_text_of(policy)):
            if self._policies.setdefault(name, None):
                raise UsageError(f"two policies are named '{name}'")

    def sweeps(self) -> list[Sweep]:
        both = dict.fromkeys((self._for_c, self._for_python))
        return [sweep for sweep in both if sweep.policies()] or [self._for_c]

    def only_sweep(self) -> Sweep:
        """For the calls that describe one input under one policy."""
        if len(self._policies) != 1 or len(self._for_c.inputs()) != 1:
            raise UsageError("this takes one input and one policy; vmsim.compare takes several")
        return self.sweeps()[0]

    def run(self, progress: Optional[bool]) -> None:
        sweeps = self.sweeps()
        run_together(sweeps, someone_is_watching() if progress is None else progress)
        if exception := self._for_python.exception:
            self._notes.discard("with a status that a policy may not return")
            self._notes.report(Status.OK)
            raise exception
        self._notes.report(next((sweep.status for sweep in sweeps if sweep.status), Status.OK))

    def make_runs(self, progress: Optional[bool]) -> pandas.DataFrame:
        """One failed run raises an exception, which carries the runs that finished."""
        try:
            self.run(progress)
        except Exception as error:
            if isinstance(error, Error) or error is self._for_python.exception:
                vars(error).setdefault("runs", runs_frame(self.rows()))
            raise
        return runs_frame(self.rows())

    def only_row(self, progress: Optional[bool]) -> Row:
        self.run(progress)
        row, *others = self.rows()
        if others:
            raise UsageError("this takes one architecture and one range; compare takes several")
        return row

    def rows(self) -> list[Row]:
        """The finished runs, in the order that a single sweep would give."""
        sweeps = self.sweeps()
        rows = [row for sweep in sweeps if sweep.product for row in rows_of(sweep.product)]
        if len(sweeps) > 1:
            self._interleave(rows)
        for row in rows:
            row["input"] = self._files.workloads.get(row["input"], row["input"])
            if policy := self._policies.get(row["policy"]):
                row["parameters"] = {**policy.parameters(), "guard": policy.guard}
        return rows

    def _interleave(self, rows: list[Row]) -> None:
        policy_ranks = {name: rank for rank, name in enumerate(self._policies)}
        ranks: dict[tuple[str, str, str], int] = {}
        rows.sort(key=lambda row: (
            ranks.setdefault((row["input"], row["arch"], row["range"]), len(ranks)),
            policy_ranks.get(row["policy"], 0)))


@contextmanager
def study(inputs: Inputs, policies: Policies, options: Mapping[str, Any],
          measures_entropy: bool = False) -> Iterator[Study]:
    with InputFiles() as files, ExitStack() as stack:
        files.add(inputs)
        notes = Notes(files.workloads)

        def new_sweep() -> Sweep:
            sweep = Sweep(notes, files.texts, measures_entropy)
            stack.callback(sweep.close)
            sweep.configure(options)
            return sweep

        listed = _as_list(policies)
        is_mixed = len({isinstance(policy, Policy) for policy in listed}) > 1
        # A shard and a journal each describe one whole sweep.
        is_one_whole = options.get("shard") or options.get("journal")
        can_split = files.can_be_read_twice() and not is_one_whole
        first = new_sweep()
        result = Study(files, notes, first, new_sweep() if is_mixed and can_split else first)
        for policy in listed:
            result.add(policy)
        yield result
