static int derived_is_covered(double chance)
{
    return 0 <= chance && chance <= 1;
}

/* The mean of (1 - chance)^count over a bin of counts. */
static double derived_mean_power(double chance, int bin)
{
    double first = derived_edges[bin], width = derived_edges[bin + 1] - first;
    if (chance == 0 || bin == 0)
        return 1;
    return exp(first * log1p(-chance)) * -expm1(width * log1p(-chance)) / (chance * width);
}

/* S(i,j) = (1 - read)^i * (1 - write)^j, as its mean over each pair of bins. */
static void derived_staying(int layer, double read, double write, derived_grid S)
{
    (void)layer;
    for (int j = 0; j < derived_bins; j++)
        S[0][j] = derived_mean_power(write, j);
    for (int i = 1; i < derived_bins; i++) {
        double by_reads = derived_mean_power(read, i);
        for (int j = 0; j < derived_bins; j++)
            S[i][j] = by_reads * S[0][j];
    }
}
