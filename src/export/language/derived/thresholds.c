static int derived_is_covered(double threshold)
{
    return 0 <= threshold && threshold <= derived_most_threshold;
}

/* The share of a bin's counts that are at most x, and the mean room that they leave below it. */
static double derived_within(double x, int bin)
{
    double first = derived_edges[bin], width = derived_edges[bin + 1] - first;
    return fmin(fmax(floor(x) + 1 - first, 0), width) / width;
}

static double derived_room(double x, int bin)
{
    double first = derived_edges[bin], width = derived_edges[bin + 1] - first;
    double share = derived_within(x, bin);
    return share * (x - first - (share * width - 1) / 2);
}

/* For a count that starts in step `carried`, or at 0, and must stay within `reach` steps. */
static int derived_row(int reach, int carried)
{
    return carried ? 2 * (reach - carried) + 1 : 2 * reach;
}

/* Gives the steps of a threshold. By row and bin, fits is the chance that a count stays in reach. */
static int derived_fits(double threshold, double fits[][derived_bins])
{
    int is_endless = threshold >= ldexp(1, 56);
    int steps = is_endless ? 0 : (int)fmin(derived_steps, threshold);
    double step = steps ? floor(threshold) / steps : 0;
    for (int reach = 0; reach <= steps; reach++) {
        for (int bin = 0; bin < derived_bins; bin++) {
            double x = reach * step;
            fits[2 * reach][bin] = is_endless ? 1 : derived_within(x, bin);
            if (reach > 0)
                fits[2 * reach - 1][bin] = (derived_room(x, bin) - derived_room(x - step, bin)) / step;
        }
    }
    return steps;
}

/* S(i,j) = V(K - i, K' - j)/V(K, K'), as its mean over each pair of bins.
 *
 * V sums starts[k][l]: the runs that a page starts with k and l steps of its thresholds already
 * counted. Exactly one run is the last to start within k and l, which gives one equation for each. */
static void derived_staying(int layer, double read, double write, derived_grid S)
{
    double by_reads[2 * derived_steps + 1][derived_bins], by_writes[2 * derived_steps + 1][derived_bins];
    double goes_on[2 * derived_steps + 1][2 * derived_steps + 1] = {{0}};
    double starts[derived_steps + 1][derived_steps + 1] = {{0}}, V = 0;
    int rows = derived_fits(read, by_reads), columns = derived_fits(write, by_writes);
    for (int at = derived_layers[layer].first; at < derived_layers[layer].end; at++) {
        const struct derived_ending *g = &derived_endings[at];
        for (int a = 0; a <= 2 * rows; a++)
            for (int b = 0; b <= 2 * columns; b++)
                goes_on[a][b] += g->share * by_reads[a][g->i] * by_writes[b][g->j];
    }
    for (int k = 0; k <= rows; k++) {
        for (int l = 0; l <= columns; l++) {
            double left = 1, is_last = 1 - goes_on[derived_row(k, k)][derived_row(l, l)];
            for (int a = 0; a <= k; a++)
                for (int b = 0; b <= l; b++)
                    left -= starts[a][b] * (1 - goes_on[derived_row(k, a)][derived_row(l, b)]);
            starts[k][l] = fmax(left, 0) / fmax(is_last, ldexp(1, -52));
            V += starts[k][l];
        }
    }
    for (int k = 0; k <= rows; k++) {
        for (int j = 0; j < derived_bins; j++) {
            double within = 0;
            for (int l = 0; l <= columns; l++)
                within += starts[k][l] / V * by_writes[derived_row(columns, l)][j];
            for (int i = 0; i < derived_bins; i++)
                S[i][j] += by_reads[derived_row(rows, k)][i] * within;
        }
    }
}
