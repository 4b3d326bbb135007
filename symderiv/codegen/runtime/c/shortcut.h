// A Python function for small arrays, whose call through ctypes would cost more than their arithmetic.
// None unless the arguments are numbers and plain arrays of one shape, all is in its domain and nothing overflows.
void *shortcut(void *self, void *const *arguments, intptr_t count) {
    const double *inputs[INPUTS];
    int64_t moving[INPUTS], cells = 1;
    vec numbers[INPUTS];
    void *model = NULL;
    for (int k = 0; k < INPUTS; k++) {
        void *type = type_of(arguments[k]);
        if ((moving[k] = -(type == python.array_type))) {
            array_fields *own = fields(arguments[k]), *first = fields(model = model ? model : arguments[k]);
            if (own->type != python.float64 || ~own->flags & CONTIGUOUS_AND_ALIGNED || own->axes != first->axes)
                return declined();
            for (int axis = 0; axis < own->axes; axis++)
                if (own->shape[axis] != first->shape[axis]) return declined();
            inputs[k] = own->data;
        } else if (type == python.float_type || type == python.integer_type) {
            numbers[k] = all(python.as_double(arguments[k]));
            inputs[k] = (const double *)&numbers[k];
            if (type == python.integer_type && numbers[k][0] == -1) return python.clear_error(), declined();
        } else return declined();
    }
    if (!model || !fields(model)->axes) return declined();
    for (int axis = 0; axis < fields(model)->axes; axis++) cells *= fields(model)->shape[axis];
    if (cells > python.most_cells) return declined();
    void *result = python.new_like(model, 0, NULL, 0);
    if (!result) return NULL;
    watch_range();
    if (!run_row(cells, inputs, moving, fields(result)->data, 0) && !fetestexcept(OUT_OF_RANGE)) return result;
    python.release(result);
    return declined();
}
