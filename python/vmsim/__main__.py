"""python -m vmsim plot: makes a figure from a shell."""
import argparse
import sys
import warnings
from typing import Any, Optional, Sequence

import matplotlib
import pandas

import vmsim
from vmsim import plot

# The options that only some kinds of figure take.
_OPTIONS_OF: dict[str, list[str]] = {"costs": ["metric", "baseline"], "bits": ["metric"],
                                     "failures": [], "address-space": ["seed", "option"]}


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="python -m vmsim")
    parser.add_argument("--version", action="version", version=f"vmsim {vmsim.__version__}")
    command = parser.add_subparsers(dest="command", required=True).add_parser(
        "plot", help="make a figure from result files")
    add = command.add_argument
    add("files", nargs="+", metavar="FILE",
        help="JSON results, or all the shards of a sweep; for address-space, one input to replay")
    add("-o", "--output", required=True, help="the figure: .pdf, .svg or .png")
    add("--kind", choices=_OPTIONS_OF, help="by default failures for results of fit, or else costs")
    add("--metric", help="the cost to show; by default, page tables")
    add("--baseline", metavar="POLICY", help="show costs relative to this policy")
    add("--policy", metavar="A,B", help="show only these; for address-space, the one to use")
    add("--input", help="show only the runs of this input")
    add("--seed", type=int, help="for address-space")
    add("--option", action="append", metavar="NAME=VALUE",
        help="an option of the replay for address-space, such as arch=i386")
    add("--width", type=float, help=f"in inches; by default one column, {plot.COLUMN_WIDTH}")
    add("--height", type=float, help="in inches")
    return parser


def _selected(runs: pandas.DataFrame, arguments: argparse.Namespace) -> pandas.DataFrame:
    """A policy's bare name selects it with any parameters."""
    if arguments.policy:
        wanted = arguments.policy.split(",")
        if unknown := set(wanted) - {*runs["policy"], *runs["policy_name"]}:
            raise vmsim.UsageError(f"no run has the policy '{min(unknown)}'")
        runs = runs[runs["policy"].isin(wanted) | runs["policy_name"].isin(wanted)]
    if arguments.input:
        runs = runs[runs["input"] == arguments.input]
        if runs.empty:
            raise vmsim.UsageError(f"no run has the input '{arguments.input}'")
    return runs


def _check_options(kind: str, arguments: argparse.Namespace) -> None:
    for name in ("metric", "baseline", "seed", "option"):
        if getattr(arguments, name) is not None and name not in _OPTIONS_OF[kind]:
            raise vmsim.UsageError(f"--{name} does not apply to --kind {kind}")


def _draw_address_space(arguments: argparse.Namespace) -> Any:
    _check_options("address-space", arguments)
    if len(arguments.files) != 1 or not arguments.policy or arguments.files[0].endswith(".json"):
        raise vmsim.UsageError("results do not hold addresses, so address-space takes one input "
                               "to replay, and one --policy")
    pairs = (option.partition("=") for option in arguments.option or ())
    options: dict[str, Any] = {name: value or "on" for name, _, value in pairs}
    if arguments.seed is not None:
        options["seed"] = arguments.seed
    return plot.address_space(vmsim.history(arguments.files[0], arguments.policy, **options))


def _draw_results(arguments: argparse.Namespace) -> Any:
    runs = _selected(vmsim.read_results(arguments.files), arguments)
    is_fit = "space_curve" in runs and not (arguments.metric or arguments.baseline)
    kind = arguments.kind or ("failures" if is_fit else "costs")
    _check_options(kind, arguments)
    if kind == "failures":
        return plot.failures(runs)
    if kind == "bits":
        return plot.bits(runs, arguments.metric)
    return plot.costs(runs, arguments.metric, baseline=arguments.baseline)


def main(words: Optional[Sequence[str]] = None) -> int:
    """The exit status is 1 for bad input and 2 for bad usage, as the command's is."""
    arguments = _parser().parse_args(words)
    matplotlib.use("agg")
    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda text, *_, **__: print(f"vmsim: {text}", file=sys.stderr)
            draw = _draw_address_space if arguments.kind == "address-space" else _draw_results
            figure = draw(arguments).figure
            figure.set_size_inches(arguments.width or figure.get_figwidth(),
                                   arguments.height or figure.get_figheight())
            figure.savefig(arguments.output)
    except (vmsim.Error, OSError, ValueError) as error:
        print(f"vmsim: {error}", file=sys.stderr)
        return 2 if isinstance(error, ValueError) else 1
    return 0


if __name__ == "__main__":
    sys.exit(main())
