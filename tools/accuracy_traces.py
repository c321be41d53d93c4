"""Seeded traces of the shapes that `refined` finds hardest: loops, a scan, and two phases."""

from collections.abc import Callable
from pathlib import Path

import numpy as np

from generate_trace import BASE_ADDRESS
from trace_writers import WRITERS, Ints

ACCESSES = 2_000_000
WRITE_SHARE = 0.3

Shape = Callable[[np.random.Generator], Ints]


def loop(pages: int, burst: int, length: int = ACCESSES) -> Ints:
    return np.arange(length) // burst % pages


def interleaved(rng: np.random.Generator, streams: list[Ints], shares: list[float]) -> Ints:
    """Each stream keeps its order, and has pages of its own."""
    turns = rng.choice(len(streams), size=ACCESSES, p=shares)
    pages = np.empty(ACCESSES, dtype=np.int64)
    for number, stream in enumerate(streams):
        own = turns == number
        pages[own] = stream[: own.sum()] + (number << 20)
    return pages


def hot(rng: np.random.Generator, pages: int, length: int = ACCESSES) -> Ints:
    return rng.integers(pages, size=length)


SHAPES: dict[str, Shape] = {
    "loop": lambda _: loop(5000, 1),
    "loop-of-bursts": lambda _: loop(12_000, 3),
    "three-loops": lambda rng: interleaved(
        rng, [loop(300, 1), loop(2100, 2), loop(7700, 1)], [0.4, 0.3, 0.3]
    ),
    "hot-and-scan": lambda rng: interleaved(rng, [hot(rng, 700), loop(19_000, 2)], [0.7, 0.3]),
    "two-phases": lambda rng: np.concatenate(
        [hot(rng, 1500, ACCESSES // 2), 1000 + loop(8000, 2, ACCESSES // 2)]
    ),
}


def hard_traces(folder: Path, seed: int = 1) -> list[Path]:
    """Writes those that the folder lacks."""
    paths = [folder / f"{name}-{seed}.trace" for name in SHAPES]
    for path, shape in zip(paths, SHAPES.values(), strict=True):
        if not path.exists():
            rng = np.random.default_rng(seed)
            addresses = BASE_ADDRESS + (shape(rng) << 12)
            path.write_bytes(WRITERS["plain"](addresses, rng.random(ACCESSES) < WRITE_SHARE))
    return paths
