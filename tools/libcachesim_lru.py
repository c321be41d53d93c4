"""Times libCacheSim's plain LRU, and prints its seconds and its misses.

libcachesim_lru.py FILE PAGES     FILE is in its oracleGeneral format, which spares it any parsing
"""

import sys
import time

import libcachesim


def lru(path: str, pages: int) -> tuple[float, int]:
    reader = libcachesim.TraceReader(path, libcachesim.TraceType.ORACLE_GENERAL_TRACE)
    cache = libcachesim.LRU(pages, hashpower=max(16, pages.bit_length() + 1))
    start = time.process_time()
    miss_ratio = cache.process_trace(reader)[0]
    return time.process_time() - start, round(miss_ratio * reader.get_num_of_req())


if __name__ == "__main__":
    match sys.argv[1:]:
        case [path, size]:
            print(*lru(path, int(size)))
        case _:
            sys.exit(__doc__)
