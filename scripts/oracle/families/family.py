"""A family turns a choice of features into a library, and into every ordinary use of it."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass

State = dict[str, str]
Use = tuple[str, str]  # the types that a caller declares, and the statements that it runs


@dataclass(frozen=True)
class Family:
    features: dict[str, list[str]]  # a value that is listed twice is drawn twice as often
    library: Callable[[State], str]
    uses: Callable[[State], Iterator[Use]]
    may_break_unseen: Callable[[State, State], bool] = lambda old, new: False
