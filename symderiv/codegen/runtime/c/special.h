// Special functions on vectors, under the names that SciPy gives them.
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

INLINE vec v_log_ndtr(vec x) {
    vec u = v_maximum(-x, all(1)), near = v_log1p(-v_ndtr(v_minimum(-x, all(1))));
    return any(x < -1) ? v_where(x < -1, v_log(v_mills_ratio(u) * 0.3989422804014327) - u * u / 2, near) : near;
}

LANE_BY_LANE(v_gamma, tgamma)

// Counts are looked up, and from 7 on Stirling's series is as good as the library, and far quicker.
#define TABULATED 1024
static double log_gammas[TABULATED];
static __attribute__((noinline)) vec small_gammaln(vec x) {
    EACH_LANE {
        int whole = x[lane] > 2 && x[lane] < TABULATED && x[lane] == (int)x[lane];
        if (!whole) x[lane] = x[lane] == 1 || x[lane] == 2 ? 0 : lgamma(x[lane]);
        else x[lane] = log_gammas[(int)x[lane]];
    }
    return x;
}
static __attribute__((constructor)) void tabulate(void) { for (int k = 0; k < TABULATED; k++) log_gammas[k] = lgamma(k); }

INLINE vec v_gammaln(vec x) {
    static const double series[] = {
        1. / 12, -1. / 360, 1. / 1260, -1. / 1680, 1. / 1188, -691. / 360360, 1. / 156, -3617. / 122400,
    };
    if (!any((x != v_floor(x)) | (x < 0) | (x >= TABULATED))) {
        mask places = as_integers(x);
        EACH_LANE x[lane] = log_gammas[places[lane]];
        return x;
    }
    mask small = ~((x >= 7) & (x < 1e100));
    vec u = v_where(small, all(7), x), r = 1 / u;
    vec large = fused(u - 0.5, v_log(u) - 1, fused(r, POLYNOMIAL(r * r, series), all(0.4189385332046727)));
    return any(small) ? v_where(small, small_gammaln(v_where(small, x, all(1))), large) : large;
}

INLINE vec v_stirling(vec u) {
    vec raised = v_minimum(v_where(u < 1, u + 1, u), all(1e150)), r = 1 / (raised * (raised + 1));
    vec found = POLYNOMIAL(4 * r * raised - 1, STIRLING_COEFFICIENTS) * r * (raised + 1);
    return any(u < 1) ? found + v_where(u < 1, (u + 0.5) * v_log1p(1 / u) - 1, all(0)) : found;
}

// By the recurrence up to 16 and beyond the order, and then by the asymptotic series.
static inline double polygamma(double order, double x) {
    static const double bernoulli[] = {1. / 6, -1. / 30, 1. / 42, -1. / 30, 5. / 66, -691. / 2730, 7. / 6, -3617. / 510};
    if (order < 0 || order != floor(order) || (x <= 0 && x == floor(x)) || !(x > -1e6)) return NAN;
    double near = 0, series = 0;
    for (; x < 16 + 2 * order; x++) near += order == 0 ? 1 / x : order == 1 ? 1 / (x * x) : pow(x, -order - 1);
    double factor = (order + 1) / (2 * x * x);
    for (int k = 1; k <= 8 && x < 1e9; k++) {
        series += bernoulli[k - 1] * factor;
        factor *= (order + 2 * k) * (order + 2 * k + 1) / ((2 * k + 1) * (2 * k + 2) * x * x);
    }
    if (order == 0) return log(x) - (0.5 / x + series + near);
    double size = near + (1 / order + 0.5 / x + series) * (order == 1 ? 1 / x : pow(x, -order));
    return (fmod(order, 2) ? 1 : -1) * (order == 1 ? 1 : tgamma(order + 1)) * size;
}
INLINE vec v_polygamma(vec order, vec x) { EACH_LANE x[lane] = polygamma(order[lane], x[lane]); return x; }

static inline double binomial(double top, double count) {
    if (top >= 0 && top == floor(top) && top - count < count) count = top - count;
    if (count != floor(count) || count > 1100) {
        double rest = top - count + 1;
        if (fabs(top) + fabs(count) < 160) return tgamma(top + 1) / tgamma(count + 1) / tgamma(rest);
        int flips = (top < -1 && fmod(floor(top), 2) == 0) + (count < -1 && fmod(floor(count), 2) == 0);
        flips += rest < 0 && fmod(floor(rest), 2) != 0;
        return (flips % 2 ? -1 : 1) * exp(lgamma(top + 1) - lgamma(count + 1) - lgamma(rest));
    }
    // What each step rounds off is carried along.
    double value = count < 0 ? 0 * top : 1 + 0 * top, lost = 0;
    for (int k = 0; k < count && isfinite(value); k++) {
        double ratio = (top - k) / (k + 1), rest = fma(-ratio, k + 1, top - k) / (k + 1), next = value * ratio;
        lost = lost * ratio + value * rest + fma(value, ratio, -next);
        value = next;
    }
    return isfinite(value) ? value + lost : value;
}
INLINE vec v_binomial(vec top, vec count) { EACH_LANE top[lane] = binomial(top[lane], count[lane]); return top; }
