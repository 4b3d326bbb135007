// Members of families, and sums over them. Each lane holds one term of the outermost sum.
#define MOST_INDICES 4

typedef struct {
    const double *values;
    const int64_t *starts;  // of each row, if the rows differ in length
    int64_t last, rows;     // the place of the last value, and the number of rows
    int64_t firsts[MOST_INDICES], steps[MOST_INDICES];
} family;

// A place beyond the data belongs to a term that is left out, so any member will do for it.
INLINE mask within(mask places, int64_t last) { return places & ~((places < 0) | (places > last)); }

INLINE mask offset(const family *f, int axis, vec index) {
    vec place = index - (double)f->firsts[axis];
    if (axis || !f->starts) return as_integers(place * (double)f->steps[axis]);
    mask rows = within(as_integers(place), f->rows - 1);
    EACH_LANE rows[lane] = f->starts[rows[lane]];
    return rows;
}

INLINE vec member(const family *f, mask places) {
    vec values;
    places = within(places, f->last);
    EACH_LANE values[lane] = f->values[places[lane]];
    return values;
}

INLINE double least(vec x) { double found = x[0]; EACH_LANE found = x[lane] < found ? x[lane] : found; return found; }
INLINE double most(vec x) { return -least(-x); }

INLINE vec v_total(vec so_far, vec term) { return so_far + term; }
INLINE vec v_product(vec so_far, vec factor) { return so_far * factor; }
INLINE vec v_largest(vec so_far, vec value) { return v_where(value > so_far, value, so_far); }

// Knuth's two-sum: what rounding took from a long total is kept, and given back at the end.
INLINE vec compensated(vec so_far, vec term, vec *lost) {
    vec sum = so_far + term, taken = sum - so_far;
    *lost += (so_far - (sum - taken)) + (term - taken);
    return sum;
}

// Room for a costly value of each member, so that a later pass over the same members need not compute it again.
typedef struct { vec *values; int64_t size; } scratch;
static __attribute__((noinline)) int grown(scratch *room, int64_t size) {
    free(room->values);
    room->size = 2 * size;
    return (room->values = aligned_alloc(sizeof(vec), room->size * sizeof(vec))) != NULL;
}
