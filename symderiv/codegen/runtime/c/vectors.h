// Each operation on a vector of doubles, under the name that NumPy or SciPy gives it.
#include <fenv.h>
#include <math.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#ifdef __AVX2__
#define LANES 4
#else
#define LANES 2
#endif
#define INLINE static inline __attribute__((always_inline))
#define EACH_LANE _Pragma("GCC unroll 4") for (int lane = 0; lane < LANES; lane++)

typedef double vec __attribute__((vector_size(8 * LANES)));
typedef int64_t mask __attribute__((vector_size(8 * LANES)));  // all ones where a condition holds

INLINE vec all(double x) { return x - (vec){0}; }
INLINE vec v_where(mask test, vec yes, vec no) { return (vec)((test & (mask)yes) | (~test & (mask)no)); }
INLINE vec v_absolute(vec x) { return (vec)((mask)x & INT64_MAX); }
INLINE mask v_isnan(vec x) { return x != x; }
INLINE vec v_minimum(vec a, vec b) { return v_where((a < b) | (a != a), a, b); }
INLINE vec v_maximum(vec a, vec b) { return v_where((a > b) | (a != a), a, b); }
INLINE vec v_sign(vec x) { return v_where(x > 0, all(1), v_where(x < 0, all(-1), x)); }
INLINE vec v_square(vec x) { return x * x; }

#define LANE_BY_LANE(name, f) INLINE vec name(vec x) { EACH_LANE x[lane] = f(x[lane]); return x; }
#if defined(__AVX2__) && defined(__FMA__)
INLINE int any(mask test) { return __builtin_ia32_movmskpd256((vec)test); }
INLINE vec fused(vec a, vec b, vec c) { return __builtin_ia32_vfmaddpd256(a, b, c); }
INLINE vec v_sqrt(vec x) { return __builtin_ia32_sqrtpd256(x); }
INLINE vec v_floor(vec x) { return __builtin_ia32_roundpd256(x, 9); }
#else
INLINE int any(mask test) { int found = 0; EACH_LANE found |= test[lane] != 0; return found; }
INLINE vec fused(vec a, vec b, vec c) { return a * b + c; }
LANE_BY_LANE(v_sqrt, sqrt)
LANE_BY_LANE(v_floor, floor)
#endif
INLINE vec v_ceil(vec x) { return -v_floor(-x); }

#if defined(__AVX2__) && defined(__GLIBC__) && __GLIBC__ * 100 + __GLIBC_MINOR__ >= 235
#define FROM_LIBRARY(name, f) __attribute__((const)) vec _ZGVdN4v_##f(vec); INLINE vec name(vec x) { return _ZGVdN4v_##f(x); }
__attribute__((const)) vec _ZGVdN4vv_pow(vec, vec);
INLINE vec v_power(vec x, vec y) { return _ZGVdN4vv_pow(x, y); }
#else
#define FROM_LIBRARY LANE_BY_LANE
INLINE vec v_power(vec x, vec y) { EACH_LANE x[lane] = pow(x[lane], y[lane]); return x; }
#endif
FROM_LIBRARY(v_expm1, expm1) FROM_LIBRARY(v_log, log) FROM_LIBRARY(v_log1p, log1p) FROM_LIBRARY(v_cbrt, cbrt)
FROM_LIBRARY(v_sin, sin) FROM_LIBRARY(v_cos, cos) FROM_LIBRARY(v_tan, tan)
FROM_LIBRARY(v_arcsin, asin) FROM_LIBRARY(v_arccos, acos) FROM_LIBRARY(v_arctan, atan)
FROM_LIBRARY(v_sinh, sinh) FROM_LIBRARY(v_cosh, cosh) FROM_LIBRARY(v_tanh, tanh)
FROM_LIBRARY(v_arcsinh, asinh) FROM_LIBRARY(v_arctanh, atanh) FROM_LIBRARY(v_erf, erf) FROM_LIBRARY(v_erfc, erfc)
LANE_BY_LANE(v_gamma, tgamma)
LANE_BY_LANE(v_gammaln, lgamma)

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

INLINE vec v_mills_ratio(vec u) { return POLYNOMIAL(1 - 8 / (u + 4), MILLS_COEFFICIENTS) / (u + 1); }

// Above 9 the result is 1, and the library would signal the underflow of its other tail.
INLINE vec v_ndtr(vec x) { return 0.5 * v_erfc(v_where(x > 9, all(9), x) * -0.7071067811865476); }

// With w = -log(4p(1 - p)), these interpolate at Chebyshev points: the quantile over p - 1/2, in w - 3 for w up to 6;
// and beyond that its size over sqrt(w), in sqrt(w) - 3.75 for w up to 25, and then in 1/sqrt(w) - 1/8.
static const double QUANTILE_CENTRE[] = {
    4.592070249249979, 0.6834339893069469, -0.016229897304554753, -0.0023650792190287786, 0.0005517167409607044,
    -3.5967474721093825e-05, -4.944096544428074e-06, 1.2727509831035522e-06, -6.700183591839558e-08,
    -1.546351733480706e-08, 3.1418095618876043e-09, -8.888488165031119e-11, -4.901250898160247e-11,
    7.633826467850116e-12, 1.7510174259729262e-14, -1.4970785701812224e-13, 1.7929406316170647e-14,
    7.751569722045555e-16, -4.597532717955962e-16, 3.641431472870731e-17, 5.77318459327066e-18,
    -1.1076537582579663e-18, -2.8874222269341907e-20, 1.2265504979405955e-20,
};
static const double QUANTILE_TAIL[] = {
    1.3529320253733896, 0.019618100618825626, -0.004469933338772766, 0.0007359061110081108, -3.658990223567457e-05,
    -3.6531291736211306e-05, 2.105130239866792e-05, -7.479397936480774e-06, 1.798401554925928e-06,
    -1.1265131558964605e-07, -1.6712481385295913e-07, 1.086620757547954e-07, -3.6969394695738065e-08,
    5.0270161156370275e-09, 2.348110097835393e-09, -1.850577794120817e-09, 6.102080081466942e-10,
    -6.777456950299083e-11, -3.6021648074623165e-11, 2.539785831522582e-11, -1.0239463933104257e-11,
    1.6692950799702108e-12, 1.1266211531785354e-12, -5.740448692849863e-13, -5.654343408219944e-15,
    3.0781908980125924e-14,
};
static const double QUANTILE_FAR_TAIL[] = {
    1.3924901117736577, -0.2598493411396045, -0.3402314551101152, 1.8367167703869107, -3.8859950843486337,
    11.593478733270304, -47.81783174495632, 221.54840906364754, -1107.5946721327357, 5901.658090484222,
    -33042.27431330044, 191991.68854851185, -1145988.017687818, 7209149.045766184, -48530288.46652639,
    221379603.29507485, -186159254.27832383, 36902787096.53389, -574000321016.3257, -6352530460438.12,
    98252038140728.62, 1405735549431986.8, -1.4643642670499086e+16, -1.915130168338537e+17, 1.3286131833218225e+18,
    1.7918508790210187e+19, -7.265054926441042e+19, -9.850496209858606e+20, 1.6809543558839843e+21,
    2.5034235374739485e+22,
};

INLINE vec v_ndtri(vec p) {
    vec w = -v_log(4 * p * (1 - p)), z = (p - 0.5) * POLYNOMIAL(w - 3, QUANTILE_CENTRE);
    if (!any(w > 6)) return z;
    vec root = v_sqrt(v_where(w > 6, w, all(6))), ratio = POLYNOMIAL(root - 3.75, QUANTILE_TAIL);
    if (any(w > 25)) ratio = v_where(w > 25, POLYNOMIAL(1 / root - 0.125, QUANTILE_FAR_TAIL), ratio);
    vec size = v_where(w == INFINITY, w, root * ratio);
    return v_where(w > 6, v_where(p < 0.5, -size, size), z);
}

static inline double binomial(double top, double count) {
    if (top >= 0 && top == floor(top) && top - count < count) count = top - count;
    if (count != floor(count) || count > 1100) {
        double rest = top - count + 1;
        int flips = (top < -1 && fmod(floor(top), 2) == 0) + (count < -1 && fmod(floor(count), 2) == 0);
        flips += rest < 0 && fmod(floor(rest), 2) != 0;
        return (flips % 2 ? -1 : 1) * expl(lgammal(top + 1.0L) - lgammal(count + 1.0L) - lgammal(top + 1.0L - count));
    }
    long double value = count < 0 ? 0 * top : 1 + 0 * top;
    for (int k = 0; k < count; k++) value = value * ((long double)top - k) / (k + 1);
    return value;
}
INLINE vec v_binomial(vec top, vec count) { EACH_LANE top[lane] = binomial(top[lane], count[lane]); return top; }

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

// A result too large for the cache goes straight to memory, which spares reading the lines that it overwrites.
#if defined(STREAMING) && defined(__x86_64__)
#include <emmintrin.h>
INLINE void store(double *to, int64_t count, vec x) {
    if (count < LANES || (uintptr_t)to % 16) {
        EACH_LANE if (lane < count) _mm_stream_si64((long long *)to + lane, ((mask)x)[lane]);
    } else {
#pragma GCC unroll 2
        for (int lane = 0; lane < LANES; lane += 2) _mm_stream_pd(to + lane, (__m128d){x[lane], x[lane + 1]});
    }
}
INLINE void finish_stores(void) { _mm_sfence(); }
#else
INLINE void store(double *to, int64_t count, vec x) {
    if (count >= LANES) memcpy(to, &x, sizeof x);
    else for (int lane = 0; lane < count; lane++) to[lane] = x[lane];
}
INLINE void finish_stores(void) {}
#endif

#define OUT_OF_RANGE (FE_OVERFLOW | FE_UNDERFLOW)
INLINE void watch_range(void) { if (fetestexcept(OUT_OF_RANGE)) feclearexcept(OUT_OF_RANGE); }
