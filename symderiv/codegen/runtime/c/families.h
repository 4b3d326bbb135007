// Members of families, and sums over them. Each lane holds one term of the outermost sum.
#define MOST_INDICES 4

typedef struct {
    const double *values;
    const int64_t *starts;  // of each row, if the rows differ in length
    int64_t last, rows;     // the place of the last value, and the number of rows
    int64_t firsts[MOST_INDICES], steps[MOST_INDICES];
} family;

// Where SHORT is defined, every family is a table, and no inner sum has more terms than that.
#ifdef SHORT
#define IS_RAGGED(f) 0
#else
#define IS_RAGGED(f) (f)->starts
#endif

// A place beyond the data belongs to a term that is left out, so any member will do for it.
INLINE mask within(mask places, int64_t last) { return places & ~((places < 0) | (places > last)); }

INLINE mask offset(const family *f, int axis, vec index) {
    vec place = index - (double)f->firsts[axis];
    if (axis || !IS_RAGGED(f)) return as_integers(place * (double)f->steps[axis]);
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

// The usual case is quicker: each lane keeps to its own row, and all lanes take the same column.
typedef struct { int64_t starts[LANES]; } rows;

INLINE rows rows_of(const family *f, double first, double last) {
    rows found;
    int64_t row = (int64_t)first - f->firsts[0], spare = last - first;
    EACH_LANE {
        uint64_t own = row + (lane < spare ? lane : spare);
        found.starts[lane] = IS_RAGGED(f) ? f->starts[own < f->rows ? own : 0] : own * f->steps[0];
    }
    return found;
}

INLINE int64_t column(const family *f, int axis, vec index) { return ((int64_t)index[0] - f->firsts[axis]) * f->steps[axis]; }

INLINE vec in_rows(const family *f, rows own, int64_t column) {
    vec values = {0};
    uint64_t room = f->last - (f->rows - 1) * f->steps[0];
    if (!IS_RAGGED(f)) EACH_LANE values[lane] = (f->values + (column < room ? column : room))[own.starts[lane]];
    else EACH_LANE {
        uint64_t place = own.starts[lane] + column;
        values[lane] = f->values[place < f->last ? place : f->last];
    }
    return values;
}

INLINE double least(vec x) {
    double found = x[0];
    EACH_LANE found = x[lane] < found ? x[lane] : found;
    return found;
}
INLINE double most(vec x) { return -least(-x); }

// Knuth's two-sum: what rounding took from a long total is kept, and given back at the end.
INLINE vec compensated(vec so_far, vec term, vec *lost) {
    vec sum = so_far + term, taken = sum - so_far;
    *lost += (so_far - (sum - taken)) + (term - taken);
    return sum;
}

// Room for a costly value of each member, so that a later pass over the same members need not compute it again.
#ifdef SHORT
#define SCRATCH(room) struct { vec values[SHORT]; } room
#define RESERVE(room, count)
#define RELEASE(room)
#else
#define SCRATCH(room) scratch room = {0}
#define RESERVE(room, count) if (count > room.size && !grown(&room, count)) goto finish
#define RELEASE(room) free(room.values)
typedef struct { vec *values; int64_t size; } scratch;
static __attribute__((noinline)) int grown(scratch *room, int64_t size) {
    free(room->values);
    room->size = 2 * size;
    return (room->values = aligned_alloc(sizeof(vec), room->size * sizeof(vec))) != NULL;
}
#endif
