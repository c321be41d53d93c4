@functools.lru_cache(maxsize=4096)
def _sums(read, write, dram):
    """NVM's reads, its writes and the promotions, or NaN where the weights do not reach."""
    if _GRAIN > 1 and 0 < dram < math.inf:
        dram = _GRAIN * max(1, math.floor(dram / _GRAIN + 0.5))
    if not (_is_covered(read) and _is_covered(write) and dram >= _LAYERS[0]["depth"]):
        return [math.nan] * 3
    phases = [_of_phase(at, read, write, dram) for at in range(len(_LAYERS[0]["phases"]))]
    return [math.fsum(counts[at] for counts in phases) for at in range(3)]


def _of_phase(phase, read, write, dram):
    """Solves theta = dram + sum(o*S) for one phase, and gives its three sums at that depth."""

    def in_nvm(at):
        """The share of the pages above a layer's depth that are in NVM."""
        S, cells = _staying(at, read, write), _LAYERS[at]["phases"][phase]["cells"]
        return math.fsum(cell[2] * S[cell[0]][cell[1]] for cell in cells) / _LAYERS[at]["depth"]

    for deeper, layer in enumerate(_LAYERS):
        if layer["depth"] > dram and layer["depth"] * (1 - in_nvm(deeper)) >= dram:
            break
    else:
        return 0.0, 0.0, 0.0
    ends = deeper - 1, deeper
    span, shares = [_LAYERS[at]["depth"] for at in ends], [in_nvm(at) for at in ends]
    theta = _root(
        lambda depth: depth * (1 - _between(shares, _passed(span, depth, 1, 1))) - dram,
        span[1], max(span[0], dram), 1e-9 * dram)

    runs = [_LAYERS[at]["phases"][phase] for at in ends]
    S = [_staying(at, read, write) for at in ends]
    passed = _passed(span, theta, 1, 1)
    of_kind = _passed(span, theta, 1, 0), _passed(span, theta, 0, 1)

    def hits(kind):
        """A run's first access is an NVM hit for certain, and a later one with chance S."""
        later = [
            math.fsum(cell[3 + kind] * S[end][cell[0]][cell[1]] for cell in runs[end]["cells"])
            for end in (0, 1)
        ]
        first = [runs[end]["starts"][kind] for end in (0, 1)]
        return _between(first, of_kind[kind]) + _between(later, passed)

    reads, writes = hits(0), hits(1)
    return reads, writes, PROMOTIONS


def _passed(span, depth, reads, writes):
    """Between two layers, a sum moves in step with the reuses that the depth has passed."""

    def beyond(depth):
        at = min(max(bisect.bisect(_REUSES, (depth,)), 1), len(_REUSES) - 1)
        above, below = _REUSES[at - 1], _REUSES[at]
        counts = [reads * knot[1] + writes * knot[2] for knot in (above, below)]
        return _between(counts, (depth - above[0]) / (below[0] - above[0]))

    first, last = beyond(span[0]), beyond(span[1])
    if first > last:
        return (first - beyond(depth)) / (first - last)
    return (depth - span[0]) / (span[1] - span[0])


def _between(ends, share):
    return ends[0] + share * (ends[1] - ends[0])


def _root(f, kept, latest, tolerance):
    """A root between two values at which f has opposite signs, by the Illinois method."""
    at_kept, at_latest = f(kept), f(latest)
    for _ in range(200):
        if abs(at_latest) <= tolerance or abs(latest - kept) <= tolerance:
            break
        x = latest + (kept - latest) * at_latest / (at_latest - at_kept)
        at_x = f(x)
        if (at_x > 0) == (at_latest > 0):
            at_kept /= 2
        else:
            kept, at_kept = latest, at_latest
        latest, at_latest = x, at_x
    return latest
