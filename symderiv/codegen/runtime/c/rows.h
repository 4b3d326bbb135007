// The sums over some rows, as a tuple; None unless the inputs are floats and plain arrays, all within their domains.
#define EACH(k, count) _Pragma("GCC unroll 32") for (int k = 0; k < count; k++)
#define ROWS_A_PART (32 * LANES)  // added up apart, so that rounding does not pile up

INLINE void terms_at(int64_t row, int64_t count, const vec *numbers, const double *const *data, const int *whole,
                     mask *wrong, vec *terms) {
    vec columns[COLUMNS];
    EACH(k, COLUMNS) {
        columns[k] = load(data[k] + row, count);
        if (whole[k]) columns[k] = __builtin_convertvector((mask)columns[k], vec);
    }
    formula(wrong, numbers, columns, terms);
}

INLINE int run(int64_t rows, const vec *numbers, const double *const *data, const int *whole, double *out) {
    vec sums[SUMS], part[SUMS], terms[SUMS], place;
    mask wrong = {0};
    int64_t row = 0;
    EACH(k, SUMS) sums[k] = all(NEUTRAL[k]);
    while (row + LANES <= rows) {
        EACH(k, SUMS) part[k] = all(NEUTRAL[k]);
        for (int64_t end = row + ROWS_A_PART < rows ? row + ROWS_A_PART : rows; row + LANES <= end; row += LANES) {
            terms_at(row, LANES, numbers, data, whole, &wrong, terms);
            gather(part, terms);
        }
        gather(sums, part);
    }
    if (row < rows) {
        terms_at(row, rows - row, numbers, data, whole, &wrong, terms);
        EACH_LANE place[lane] = row + lane;
        EACH(k, SUMS) terms[k] = v_where(place < (double)rows, terms[k], all(NEUTRAL[k]));
        gather(sums, terms);
    }
    EACH(k, SUMS) part[k] = all(NEUTRAL[k]);
    for (int lane = 0; lane < LANES; lane++) {
        EACH(k, SUMS) terms[k] = all(sums[k][lane]);
        gather(part, terms);
    }
    EACH(k, SUMS) out[k] = part[k][0];
    return any(wrong);
}

void *shortcut(void *self, void *const *arguments, intptr_t count) {
    vec numbers[NUMBERS + 1];
    const double *data[COLUMNS];
    double out[SUMS];
    int whole[COLUMNS];
    int64_t rows = 0;
    for (int k = 0; k < NUMBERS; k++) {
        if (type_of(arguments[k]) != python.float_type) return declined();
        numbers[k] = all(python.as_double(arguments[k]));
    }
    for (int k = 0; k < COLUMNS; k++) {
        if (type_of(arguments[NUMBERS + k]) != python.array_type) return declined();
        array_fields *own = fields(arguments[NUMBERS + k]);
        whole[k] = own->type == python.int64;
        if (!(whole[k] || own->type == python.float64) || ~own->flags & CONTIGUOUS_AND_ALIGNED) return declined();
        if (own->axes != 1 || (k && own->shape[0] != rows)) return declined();
        data[k] = own->data, rows = own->shape[0];
    }
    void *thread = rows > 1 << 14 ? python.leave() : NULL;
    int wrong = run(rows, numbers, data, whole, out);
    if (thread) python.enter(thread);
    if (wrong) return declined();
    void *tuple = python.new_tuple(SUMS);
    for (int k = 0; tuple && k < SUMS; k++) {
        void *value = python.new_float(out[k]);
        if (!value) return python.release(tuple), NULL;
        python.set_item(tuple, k, value);
    }
    return tuple;
}
