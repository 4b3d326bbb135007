// Each operation on a vector of doubles, under the name that NumPy or SciPy gives it.
#include <fenv.h>
#include <math.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#if defined(__AVX512F__) && defined(__AVX512DQ__)
#define LANES 8
#elif defined(__AVX2__) && defined(__FMA__)
#define LANES 4
#else
#define LANES 2
#endif
#define INLINE static inline __attribute__((always_inline))
#define EACH_LANE _Pragma("GCC unroll 8") for (int lane = 0; lane < LANES; lane++)

typedef double vec __attribute__((vector_size(8 * LANES)));
typedef int64_t mask __attribute__((vector_size(8 * LANES)));  // all ones where a condition holds

INLINE vec all(double x) { return x - (vec){0}; }
INLINE vec v_where(mask test, vec yes, vec no) { return (vec)((test & (mask)yes) | (~test & (mask)no)); }
INLINE vec v_absolute(vec x) { return (vec)((mask)x & INT64_MAX); }
INLINE mask v_isnan(vec x) { return x != x; }
INLINE vec v_minimum(vec a, vec b) { return v_where((a < b) | (a != a), a, b); }
INLINE vec v_maximum(vec a, vec b) { return v_where((a > b) | (a != a), a, b); }
INLINE vec v_sign(vec x) { return v_where(x > 0, all(1), v_where(x < 0, all(-1), x)); }
INLINE vec v_times0(vec factor, vec x) { return v_where(factor == 0, all(0), factor * x); }
INLINE vec v_square(vec x) { return x * x; }

#define LANE_BY_LANE(name, f) INLINE vec name(vec x) { EACH_LANE x[lane] = f(x[lane]); return x; }
// Instructions are named outright: compilers rename their built-in functions, and the headers are slow to compile.
#if LANES == 8
INLINE int any(mask test) { unsigned char found; __asm__("vptestmq %1, %1, %0" : "=k"(found) : "v"(test)); return found; }
INLINE vec v_floor(vec x) { __asm__("vrndscalepd $9, %1, %0" : "=v"(x) : "v"(x)); return x; }
#elif LANES == 4
INLINE int any(mask test) { int found; __asm__("vmovmskpd %1, %0" : "=r"(found) : "x"(test)); return found; }
INLINE vec v_floor(vec x) { __asm__("vroundpd $9, %1, %0" : "=x"(x) : "x"(x)); return x; }
#endif
#if LANES > 2
INLINE vec fused(vec a, vec b, vec c) { __asm__("vfmadd213pd %2, %1, %0" : "+v"(a) : "v"(b), "v"(c)); return a; }
INLINE vec v_sqrt(vec x) { __asm__("vsqrtpd %1, %0" : "=v"(x) : "v"(x)); return x; }
// For where the first operand is NaN only if the second is.
INLINE vec quick_minimum(vec a, vec b) { __asm__("vminpd %2, %1, %0" : "=v"(a) : "v"(a), "v"(b)); return a; }
INLINE vec quick_maximum(vec a, vec b) { __asm__("vmaxpd %2, %1, %0" : "=v"(a) : "v"(a), "v"(b)); return a; }
#else
INLINE int any(mask test) { int found = 0; EACH_LANE found |= test[lane] != 0; return found; }
INLINE vec fused(vec a, vec b, vec c) { return a * b + c; }
#define quick_minimum v_minimum
#define quick_maximum v_maximum
LANE_BY_LANE(v_sqrt, sqrt)
LANE_BY_LANE(v_floor, floor)
#endif
INLINE vec v_ceil(vec x) { return -v_floor(-x); }

#if LANES > 2 && defined(__GLIBC__) && __GLIBC__ * 100 + __GLIBC_MINOR__ >= 235
#if LANES == 8
#define VECTORISED(f) _ZGVeN8##f
#else
#define VECTORISED(f) _ZGVdN4##f
#endif
#define FROM_LIBRARY(name, f) \
    __attribute__((const)) vec VECTORISED(v_##f)(vec); INLINE vec name(vec x) { return VECTORISED(v_##f)(x); }
__attribute__((const)) vec VECTORISED(vv_pow)(vec, vec);
INLINE vec v_power(vec x, vec y) { return VECTORISED(vv_pow)(x, y); }
#else
#define FROM_LIBRARY LANE_BY_LANE
INLINE vec v_power(vec x, vec y) { EACH_LANE x[lane] = pow(x[lane], y[lane]); return x; }
#endif
FROM_LIBRARY(v_expm1, expm1) FROM_LIBRARY(v_cbrt, cbrt)
FROM_LIBRARY(v_log2, log2) FROM_LIBRARY(v_log10, log10) FROM_LIBRARY(v_arccosh, acosh)
FROM_LIBRARY(v_sin, sin) FROM_LIBRARY(v_cos, cos) FROM_LIBRARY(v_tan, tan)
FROM_LIBRARY(v_arcsin, asin) FROM_LIBRARY(v_arccos, acos) FROM_LIBRARY(v_arctan, atan)
FROM_LIBRARY(v_sinh, sinh) FROM_LIBRARY(v_cosh, cosh) FROM_LIBRARY(v_tanh, tanh)
FROM_LIBRARY(v_arcsinh, asinh) FROM_LIBRARY(v_arctanh, atanh) FROM_LIBRARY(v_erf, erf) FROM_LIBRARY(v_erfc, erfc)

// Adding this rounds a number to an integer, and leaves that integer in the low bits.
#define ROUNDER 0x1.8p52
INLINE mask as_integers(vec x) { return (mask)(x + ROUNDER) - (mask)all(ROUNDER); }

// The constant term comes first. Even and odd terms make two chains, which a processor runs side by side.
#define POLYNOMIAL(x, coefficients) polynomial(x, coefficients, sizeof coefficients / sizeof(double))
INLINE vec polynomial(vec x, const double *coefficients, int even_count) {
    vec square = x * x, even = all(coefficients[even_count - 2]), odd = all(coefficients[even_count - 1]);
#pragma GCC unroll 16
    for (int k = even_count - 4; k >= 0; k -= 2) {
        even = fused(even, square, all(coefficients[k]));
        odd = fused(odd, square, all(coefficients[k + 1]));
    }
    return fused(odd, x, even);
}

static __attribute__((noinline, cold)) vec extreme_exp(vec x) { EACH_LANE x[lane] = exp(x[lane]); return x; }

// 2^k * exp(r), written here because a call to the library would spill every register in the loops over matched sets.
INLINE vec v_exp(vec x) {
    static const double taylor[] = {
        1. / 2, 1. / 6, 1. / 24, 1. / 120, 1. / 720, 1. / 5040, 1. / 40320, 1. / 362880, 1. / 3628800,
        1. / 39916800, 1. / 479001600, 1. / 6227020800,
    };
    if (__builtin_expect(any(v_absolute(x) > 700), 0)) return extreme_exp(x);
    vec rounded = fused(x, all(1.4426950408889634), all(ROUNDER)), k = rounded - ROUNDER;
    vec r = fused(k, all(-1.9082149292705877e-10), fused(k, all(-0.6931471803691238), x));
    return (fused(r * r, POLYNOMIAL(r, taylor), r) + 1) * (vec)(((mask)rounded + 1023) << 52);
}

FROM_LIBRARY(extreme_log, log) FROM_LIBRARY(extreme_log1p, log1p)

// log(x + rest), for a normal x = 2^k * (1 + f) and a rest below its last digit, through atanh(f/(2 + f)).
INLINE vec ordinary_log(vec x, vec rest) {
    static const double series[] = {
        2. / 3, 2. / 5, 2. / 7, 2. / 9, 2. / 11, 2. / 13, 2. / 15, 2. / 17, 2. / 19, 2. / 21,
    };
    mask bits = ((mask)x - (mask)all(0.7071067811865476)) & (int64_t)0xFFF0000000000000;
    vec scale = (vec)((mask)all(1) - bits), f = fused(rest, scale, x * scale - 1);
    vec k = (vec)((bits >> 52) + (mask)all(ROUNDER)) - ROUNDER, s = f / (2 + f);
    vec square = s * s;
    vec small = fused(s * square, POLYNOMIAL(square, series), k * 1.9082149292705877e-10) - f * s;
    return fused(k, all(0.6931471803691238), f + small);
}

// One comparison of the bits finds what is negative, tiny, vast or NaN.
INLINE mask is_extreme(vec x) {
    typedef uint64_t bits __attribute__((vector_size(8 * LANES)));
    return (bits)x - (bits)all(1e-290) > (bits)all(1e290) - (bits)all(1e-290);
}

INLINE vec v_log(vec x) {
    return __builtin_expect(any(is_extreme(x)), 0) ? extreme_log(x) : ordinary_log(x, all(0));
}

INLINE vec v_log1p(vec x) {
    vec sum = 1 + x;
    return __builtin_expect(any(is_extreme(sum)), 0) ? extreme_log1p(x) : ordinary_log(sum, x - (sum - 1));
}

INLINE vec v_total(vec so_far, vec term) { return so_far + term; }
INLINE vec v_product(vec so_far, vec factor) { return so_far * factor; }
INLINE vec v_largest(vec so_far, vec value) { return v_where((value > so_far) | (value != value), value, so_far); }

// A vector that reaches past the end of the data repeats its first value, which is sure to be harmless.
INLINE vec load(const double *from, int64_t count) {
    vec x;
#ifdef STREAMING
    __builtin_prefetch(from + 128);
#endif
    if (count >= LANES) memcpy(&x, from, sizeof x);
    else EACH_LANE x[lane] = from[lane < count ? lane : 0];
    return x;
}

INLINE void store(double *to, int64_t count, vec x) {
    if (count >= LANES) memcpy(to, &x, sizeof x);
    else for (int lane = 0; lane < count; lane++) to[lane] = x[lane];
}

// A result too large for the cache goes straight to memory, which spares reading the lines that it overwrites. But the
// system clears a new page through the cache, and there a plain store is the quicker.
#if defined(STREAMING) && defined(__x86_64__) && defined(__linux__)
#include <emmintrin.h>
#include <sys/mman.h>
INLINE int is_worth_streaming(double *last) {
    static _Thread_local uintptr_t huge_page;
    static _Thread_local unsigned char resident;
    if ((uintptr_t)last >> 21 != huge_page) mincore((void *)((uintptr_t)last & -4096), 1, &resident);
    huge_page = (uintptr_t)last >> 21;
    return resident & 1;
}
INLINE void put(int streaming, double *to, int64_t count, vec x) {
    if (!streaming || (uintptr_t)to % 16) return store(to, count, x);
#pragma GCC unroll 4
    for (int lane = 0; lane < LANES; lane += 2) _mm_stream_pd(to + lane, (__m128d){x[lane], x[lane + 1]});
}
INLINE void finish_stores(void) { _mm_sfence(); }
#else
INLINE int is_worth_streaming(double *last) { return 0; }
INLINE void put(int streaming, double *to, int64_t count, vec x) { store(to, count, x); }
INLINE void finish_stores(void) {}
#endif

#define OUT_OF_RANGE (FE_OVERFLOW | FE_UNDERFLOW)
INLINE void watch_range(void) { if (fetestexcept(OUT_OF_RANGE)) feclearexcept(OUT_OF_RANGE); }
