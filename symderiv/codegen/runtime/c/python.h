// What a built-in function needs of Python, without its headers: the addresses come from the running interpreter, and
// the fields below are part of NumPy's binary interface.
typedef struct { double *data; int axes; intptr_t *shape, *strides; void *base, *type; int flags; } array_fields;
static struct {
    intptr_t header, most_cells;
    void *array_type, *float_type, *integer_type, *float64, *int64, *none;
    void *(*new_like)(void *, int, void *, int);
    double (*as_double)(void *);
    void (*keep)(void *), (*release)(void *), (*clear_error)(void);
    void *(*new_float)(double), *(*new_tuple)(intptr_t);
    int (*set_item)(void *, intptr_t, void *);
    void *(*leave)(void), (*enter)(void *);
} python;
#define CONTIGUOUS_AND_ALIGNED 0x101

void prepare(const void *addresses) { memcpy(&python, addresses, sizeof python); }

INLINE void *type_of(void *object) { return ((void **)((char *)object + python.header))[-1]; }
INLINE array_fields *fields(void *array) { return (array_fields *)((char *)array + python.header); }
INLINE void *declined(void) { python.keep(python.none); return python.none; }
