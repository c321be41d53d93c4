def _is_covered(threshold):
    return 0 <= threshold <= _MOST_THRESHOLD


def _promoted(runs, S, of_kind, passed):
    """A page is promoted as S falls, which it does when a run enters the next bin."""

    def first(kind):
        ends = [own["starts"][kind] * (1 - s[1 - kind][kind]) for own, s in zip(runs, S)]
        return _between(ends, of_kind[kind])

    later = [
        math.fsum(
            reads * (s[i][j] - s[i + 1][j]) + writes * (s[i][j] - s[i][j + 1])
            for i, j, _, _, _, reads, writes in own["cells"])
        for own, s in zip(runs, S)
    ]
    return first(0) + first(1) + _between(later, passed)


@functools.lru_cache(maxsize=1024)
def _staying(layer, read, write):
    """S(i,j) = V(K - i, K' - j)/V(K, K'), as its mean over each pair of bins.

    V sums starts[k][l]: the runs that a page starts with k and l steps of its thresholds already
    counted. Exactly one run is the last to start within k and l, which gives one equation for each.
    """
    (rows, by_reads), (columns, by_writes) = _fits(read), _fits(write)
    bins = range(len(_EDGES))
    goes_on = []
    for fits in by_reads:
        ending = [0.0 for _ in bins]
        for i, j, share in _LAYERS[layer]["g"]:
            ending[j] += share * fits[i]
        goes_on.append([_dot(ending, other) for other in by_writes])

    starts = [[0.0] * (columns + 1) for _ in range(rows + 1)]
    for k in range(rows + 1):
        for l in range(columns + 1):
            left = 1 - math.fsum(
                starts[a][b] * (1 - goes_on[_row(k, a)][_row(l, b)])
                for a in range(k + 1) for b in range(l + 1))
            starts[k][l] = max(left, 0) / max(1 - goes_on[_row(k, k)][_row(l, l)], 2**-52)

    V = math.fsum(map(math.fsum, starts))
    reads = [[by_reads[_row(rows, k)][i] for k in range(rows + 1)] for i in bins]
    writes = [[by_writes[_row(columns, l)][j] for l in range(columns + 1)] for j in bins]
    within = [[_dot(row, fits) / V for row in starts] for fits in writes]
    return [[_dot(fits, other) for other in within] for fits in reads]


def _fits(threshold):
    """The steps of a threshold, and by _row and bin, the chance that a count stays in reach."""
    bins = list(zip(_EDGES, _EDGES[1:]))
    if threshold >= 2**56:
        return 0, [[1.0] * len(bins) + [0.0]]
    threshold = math.floor(threshold)
    steps = min(_STEPS, threshold)
    step = threshold / max(steps, 1)

    def within(x, first, end):
        return min(max(math.floor(x) + 1 - first, 0), end - first) / (end - first)

    def room(x, first, end):
        share = within(x, first, end)
        return share * (x - first - (share * (end - first) - 1) / 2)

    fits = []
    for x in [reach * step for reach in range(steps + 1)]:
        if x > 0:
            fits.append([(room(x, *own) - room(x - step, *own)) / step for own in bins] + [0.0])
        fits.append([within(x, *own) for own in bins] + [0.0])
    return steps, fits


def _row(reach, carried):
    """For a count that starts in step `carried`, or at 0, and must stay within `reach` steps."""
    return 2 * (reach - carried) + 1 if carried else 2 * reach


def _dot(first, second):
    return math.fsum(a * b for a, b in zip(first, second))
