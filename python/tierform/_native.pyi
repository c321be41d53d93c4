from typing import Any, final

from numpy import uint8, uint64
from numpy.typing import NDArray

__all__ = [
    "VERSION",
    "Answer",
    "DataError",
    "Job",
    "Profiler",
    "main",
    "metrics",
    "options",
    "start",
]

VERSION: str

class DataError(Exception): ...

@final
class Job:
    def wait(self, milliseconds: int) -> bool:
        """Whether it ended in that time."""
    def progress(self) -> tuple[str, int, int | None] | None: ...
    def cancel(self) -> None: ...
    def diagnostics(self) -> list[tuple[str, str]]:
        """Each one's level and message."""
    def result(self) -> Any:
        """Gives the result of a job that has ended, once, or raises its error."""

@final
class Answer:
    def part(self, name: str) -> Job:
        """Its result is bytes, or None if the answer has no such part."""

@final
class Profiler:
    def add(self, addresses: NDArray[uint64], writes: NDArray[uint8]) -> None: ...

def start(
    name: str, options: object, inputs: list[Answer | Profiler | tuple[str, bytes] | str]
) -> Job: ...
def options(name: str) -> list[tuple[str, str]]:
    """The key and the help of each option of a command."""

def metrics() -> list[str]: ...
def main(arguments: list[str]) -> int: ...
