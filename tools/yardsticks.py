"""Other people's programs doing tierform's work. Each prints its seconds and a count.

yardsticks.py flint MAX_R     the `uniform` recursion on FLINT's fmpz_mpoly
yardsticks.py lru FILE PAGES  libCacheSim's plain LRU, on a file in its oracleGeneral format
"""

import sys
import time
from math import comb

import flint
import libcachesim


def flint_recursion(max_r: int) -> tuple[float, int]:
    """C(r,u)·Markov and C(r,u)·Demoted, each expanded in full, which tierform avoids."""
    names = ("evict_dram", "evict_nvm", "hit", "in_nvm", "mig")
    ring = flint.fmpz_mpoly_ctx.get(names, "lex")
    evict_dram, evict_nvm, hit, in_nvm, mig = ring.gens()
    from_dram, from_nvm = evict_dram * (1 - hit + hit * in_nvm * mig), evict_nvm * (1 - hit)
    zero = [ring.constant(0)] * 3
    start, layer, terms = time.perf_counter(), [zero], 0
    for r in range(1, max_r + 1):
        before, layer = [*layer, zero], [zero]
        for u in range(1, r + 1):
            dram, nvm, demoted = (a + b for a, b in zip(before[u - 1], before[u], strict=True))
            dram += from_dram * (nvm - dram)
            nvm += from_nvm * (comb(r, u) - nvm)
            layer.append([dram, nvm, demoted + from_dram * (comb(r, u) - demoted)])
            terms += len(dram) + len(nvm)
    return time.perf_counter() - start, terms


def libcachesim_lru(path: str, pages: int) -> tuple[float, int]:
    """Its own binary format spares it any parsing. Returns the misses."""
    reader = libcachesim.TraceReader(path, libcachesim.TraceType.ORACLE_GENERAL_TRACE)
    cache = libcachesim.LRU(pages, hashpower=max(16, pages.bit_length() + 1))
    start = time.process_time()
    miss_ratio = cache.process_trace(reader)[0]
    return time.process_time() - start, round(miss_ratio * reader.get_num_of_req())


if __name__ == "__main__":
    match sys.argv[1:]:
        case ["flint", max_r]:
            print(*flint_recursion(int(max_r)))
        case ["lru", path, size]:
            print(*libcachesim_lru(path, int(size)))
        case _:
            sys.exit(__doc__)
