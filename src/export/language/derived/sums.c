/* The trace's reuses with u at least a depth: of reads, of writes, or of both. */
static double derived_beyond(double depth, int reads, int writes)
{
    const struct derived_knot *above = derived_reuses;
    while (above + 2 < derived_reuses + derived_knot_count && above[1].depth < depth)
        above++;
    double share = (depth - above->depth) / (above[1].depth - above->depth);
    double first = reads * above->reads + writes * above->writes;
    return first + share * (reads * above[1].reads + writes * above[1].writes - first);
}

/* From a layer to the next, a sum moves in step with the reuses that the depth has passed. */
static double derived_passed(int layer, double depth, int reads, int writes)
{
    double from = derived_layers[layer].depth, to = derived_layers[layer + 1].depth;
    double first = derived_beyond(from, reads, writes), last = derived_beyond(to, reads, writes);
    if (first > last)
        return (first - derived_beyond(depth, reads, writes)) / (first - last);
    return (depth - from) / (to - from);
}

/* One phase's sums over the cells of one layer. */
struct derived_totals {
    double in_nvm, starts[2], later[2], promoted_at_once[2], promoted_later;
};

static struct derived_totals derived_sum(int layer, int phase, derived_grid S)
{
    const struct derived_runs *runs = &derived_phases[layer][phase];
    struct derived_totals sums = {0, {runs->reads, runs->writes}, {0, 0}, {0, 0}, 0};
    sums.promoted_at_once[0] = runs->reads * (1 - S[1][0]);
    sums.promoted_at_once[1] = runs->writes * (1 - S[0][1]);
    for (int at = runs->first; at < runs->end; at++) {
        const struct derived_cell *cell = &derived_cells[at];
        double here = S[cell->i][cell->j];
        sums.in_nvm += cell->o * here / derived_layers[layer].depth;
        sums.later[0] += cell->r * here;
        sums.later[1] += cell->w * here;
        sums.promoted_later += cell->read_exits * (here - S[cell->i + 1][cell->j])
                               + cell->write_exits * (here - S[cell->i][cell->j + 1]);
    }
    return sums;
}

/* How many pages DRAM would hold beyond its size, if it reached to a depth below a layer's. */
static double derived_excess(int layer, const struct derived_totals ends[2], double depth, double dram)
{
    double passed = derived_passed(layer, depth, 1, 1);
    return depth * (1 - ends[0].in_nvm - passed * (ends[1].in_nvm - ends[0].in_nvm)) - dram;
}

/* Solves theta = dram + sum(o*S) between a layer and the next, by the Illinois method. */
static double derived_theta(int layer, const struct derived_totals ends[2], double dram)
{
    double kept = derived_layers[layer + 1].depth, latest = fmax(derived_layers[layer].depth, dram);
    double at_kept = derived_excess(layer, ends, kept, dram);
    double at_latest = derived_excess(layer, ends, latest, dram);
    for (int step = 0; step < 200 && fmin(fabs(at_latest), fabs(latest - kept)) > 1e-9 * dram; step++) {
        double x = latest + (kept - latest) * at_latest / (at_latest - at_kept);
        double at_x = derived_excess(layer, ends, x, dram);
        if ((at_x > 0) == (at_latest > 0)) {
            at_kept /= 2;
        } else {
            kept = latest;
            at_kept = at_latest;
        }
        latest = x;
        at_latest = at_x;
    }
    return latest;
}

/* NVM's reads (0), its writes (1) or the promotions (2), or NaN where the weights do not reach. */
static double derived_count(int which, double read, double write, double dram)
{
    if (derived_grain > 1 && dram > 0)
        dram = derived_grain * fmax(1, round(dram / derived_grain));
    if (!(derived_is_covered(read) && derived_is_covered(write) && dram >= derived_layers[0].depth))
        return NAN;
    struct derived_totals ends[derived_phase_count][2] = {{{0, {0, 0}, {0, 0}, {0, 0}, 0}}};
    int is_solved[derived_phase_count] = {0}, open = derived_phase_count;
    double hits[2] = {0, 0}, promotions = 0;
    for (int layer = 0; layer < derived_layer_count && open > 0; layer++) {
        double depth = derived_layers[layer].depth;
        if (layer + 1 < derived_layer_count && derived_layers[layer + 1].depth <= dram)
            continue;
        derived_grid S = {{0}};
        derived_staying(layer, read, write, S);
        for (int phase = 0; phase < derived_phase_count; phase++) {
            struct derived_totals *own = ends[phase];
            if (is_solved[phase])
                continue;
            own[0] = own[1];
            own[1] = derived_sum(layer, phase, S);
            if (depth <= dram || depth * (1 - own[1].in_nvm) < dram)
                continue;
            double theta = derived_theta(layer - 1, own, dram);
            double passed = derived_passed(layer - 1, theta, 1, 1);
            for (int kind = 0; kind < 2; kind++) {
                double of_kind = derived_passed(layer - 1, theta, 1 - kind, kind);
                hits[kind] += (1 - of_kind) * own[0].starts[kind] + of_kind * own[1].starts[kind]
                              + (1 - passed) * own[0].later[kind] + passed * own[1].later[kind];
                promotions += (1 - of_kind) * own[0].promoted_at_once[kind]
                              + of_kind * own[1].promoted_at_once[kind];
            }
            promotions += (1 - passed) * own[0].promoted_later + passed * own[1].promoted_later;
            is_solved[phase] = 1;
            open--;
        }
    }
    if (which < 2)
        return hits[which];
    return derived_is_by_chance ? read * hits[0] + write * hits[1] : promotions;
}
