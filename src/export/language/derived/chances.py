def _is_covered(chance):
    return 0 <= chance <= 1


@functools.lru_cache(maxsize=1024)
def _staying(layer, read, write):
    """S(i,j) = (1 - read)^i * (1 - write)^j, as its mean over each pair of bins."""
    by_writes = _mean_powers(write)
    return [[a * b for b in by_writes] for a in _mean_powers(read)]


def _mean_powers(chance):
    if chance in (0, 1):
        return [1.0] + [1.0 - chance] * (len(_EDGES) - 2)
    rate = math.log1p(-chance)
    return [
        math.exp(first * rate) * -math.expm1((end - first) * rate) / (chance * (end - first))
        for first, end in zip(_EDGES, _EDGES[1:])
    ]
