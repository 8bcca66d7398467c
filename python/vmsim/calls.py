"""The calls that a Python workload yields.

    def two_buffers():
        yield calls.map("a", 8192)
        yield calls.map("b", "2M", align="2M", prot="r")
        yield calls.unmap("a")

Each function gives one line of vmsim's trace format, and a workload may yield any other such line
as text. docs/formats.md has the lines and their options. A block's name is a word or a number.
"""
from typing import Optional, Union

Name = Union[str, int]
Size = Union[int, str]
Option = Union[int, str, bool, None]


def line(*words: object, **options: Option) -> str:
    """Any line. An option that is True is a flag, and one that is False or None is left out."""
    parts = [str(word) for word in words if word is not None]
    for key, value in options.items():
        if value is not None and value is not False:
            key = key.rstrip("_").replace("_", "-")
            parts.append(key if value is True else f"{key}={value}")
    return " ".join(parts)


def _block(name: Name, offset: Size = 0) -> str:
    """In a trace a bare number is an address, so a block that is named by one gets a prefix."""
    word = name if isinstance(name, str) else f"_{name}"
    return f"{word}+{offset}" if offset else word


def map(name: Name, size: Size, **options: Option) -> str:
    """A new block, which the policy places. Write `in_` for the option `in`."""
    return line("map", _block(name), size, **options)


def unmap(name: Name, size: Optional[Size] = None, *, offset: Size = 0) -> str:
    """Without a size, all of the block goes."""
    return line("unmap", _block(name, offset), size)


def protect(name: Name, size: Size, prot: str, *, offset: Size = 0) -> str:
    return line("protect", _block(name, offset), size, prot)


def remap(name: Name, size: Size, new_size: Size, *, may_move: bool = True) -> str:
    return line("remap", _block(name), size, new_size, may_move=may_move)


def discard(name: Name, size: Size, *, offset: Size = 0) -> str:
    return line("discard", _block(name, offset), size)


def touch(name: Name, size: Size, mode: str = "w", *, offset: Size = 0) -> str:
    """Faults in each page, which fills page tables."""
    return line("touch", _block(name, offset), size, mode)


def access(name: Name, size: Size, mode: str = "r", *, offset: Size = 0) -> str:
    """One access, which goes through the TLB model too."""
    return line("access", _block(name, offset), size, mode)


def region(name: str, size: Size, **options: Option) -> str:
    return line("region", name, size, **options)


def destroy(name: str) -> str:
    return line("destroy", name)
