# ---- Tails and quantiles. R's own serve where they are accurate; its noncentral ones are not, in the tails ----
# `upper` is 0 or 1, `y` is 1 - x, and `mean` is half the noncentrality. `q` is 1 - p.

.by_cell <- function(one) function(...) {
  c(numeric(0), unlist(Map(function(...) if (anyNA(c(...))) sum(...) else one(...), ...)))
}

# log(x^a*exp(-x)/gamma(a)) and log(x^a*y^b/beta(a, b)), with no large terms that cancel.
.gamma_power <- function(x, a) a * (.log_ratio(x / a, (x - a) / a) - (x - a) / a) + log(a / (2 * pi)) / 2 - .stirling(a)

.beta_power <- function(x, y, a, b) {
  gap <- x * b - y * a
  main <- a * .log_ratio(x * (a + b) / a, gap / a) + b * .log_ratio(y * (a + b) / b, -gap / b)
  main + log(a / (a + b) * b / (2 * pi)) / 2 + (.stirling(a + b) - .stirling(a) - .stirling(b))
}

# 1/(first + a1/(b1 + a2/(b2 + ...))), or NaN if it is slow to settle.
.fraction <- function(first, step) {
  value <- NaN
  for (depth in 2^(3:9)) {
    before <- value
    parts <- step(seq_len(depth))
    rest <- 0
    for (k in depth:1) rest <- parts[[1]][k] / (parts[[2]][k] + rest)
    value <- 1 / (first + rest)
    if (isTRUE(abs(value / before - 1) < 1e-15)) return(value)
  }
  NaN
}

# DiDonato and Morris's, for a lower tail. As b grows with b*x fixed, it becomes the gamma family's.
.lower_fraction <- function(x, bx, gap, a) .fraction(a / (a + 1) * (gap + 1), function(k) {
  share <- k * (bx - k * x) / (a + 2 * k - 1)
  above <- (a + k - 1) / (a + 2 * k - 1) * ((a + k - 1) * x + bx) * share
  list(above, k + share + (a + k) / (a + 2 * k + 1) * (gap + 1 + k * (2 - x)))
})

.log_gamma_ratio <- .by_cell(function(x, upper, a) {
  tail <- stats::pgamma(x, a, lower.tail = !upper, log.p = TRUE)
  above <- function(k) list(k * (a - k), x - a + 1 + 2 * k)
  found <- if (.not(tail < -5)) NaN else log(if (upper) .fraction(x - a + 1, above) else .lower_fraction(0, x, a - x, a))
  if (is.na(found)) tail - .gamma_power(x, a) else found
})

.log_beta_ratio <- .by_cell(function(x, y, a, b) {
  tail <- .central_beta(x, y, 0, a, b, TRUE)
  found <- if (.not(tail < -5)) NaN else log(.lower_fraction(x, b * x, a * y - b * x, a))
  if (is.na(found)) tail - .beta_power(x, y, a, b) else found
})

# From whichever of x and y is the smaller. `a` may be a vector.
.central_beta <- function(x, y, upper, a, b, logarithm) {
  own <- function(upper) if (x > y) stats::pbeta(y, b, a, lower.tail = !!upper) else stats::pbeta(x, a, b, lower.tail = !upper)
  tail <- own(upper)
  found <- if (logarithm) .where(tail > 0.7, log1p(-own(!upper)), log(tail)) else tail
  for (k in which(tail < 1e-200 & x > 0 & y > 0)) {
    v <- if (upper) c(y, x, b, a[k]) else c(x, y, a[k], b)
    far <- .beta_power(v[1], v[2], v[3], v[4]) + log(.lower_fraction(v[1], v[4] * v[1], v[3] * v[2] - v[4] * v[1], v[3]))
    found[k] <- if (logarithm) far else exp(far)
  }
  found
}

# The logarithm of the sum over j of a Poisson weight times exp(component(j)). The terms make one smooth hump, about as
# wide as the root of its place, so a wide one may be added in strides.
.log_mixture <- function(component, mean) {
  if (mean <= 0) return(if (mean == 0) component(0) else NaN)
  terms <- function(j) .where(j == 0, -mean, .gamma_power(mean, j) - log(j)) + component(j)
  falls <- function(j) .not(diff(terms(c(j, j + 1 + floor(sqrt(j) / 8)))) > 0)
  peak <- .first_whole(falls, 0, 2^52)
  stride <- max(floor(sqrt(peak) / 4), 1)
  j <- peak + stride * -100:120
  sizes <- terms(j[j >= 0])
  if (isTRUE(max(sizes) == -Inf)) -Inf else max(sizes) + log(sum(exp(sizes - max(sizes))) * stride)
}

# The logarithm of the mean of s^power*exp(normal(t*s - shift)), where df*s^2 is chi-square.
.log_mixed_t <- function(normal, power, t, df, shift) {
  found <- .scaled_integral(lower = -Inf, upper = Inf, warn = FALSE, function(u) {
    v <- u / sqrt(2 * df)
    remainder <- .where(abs(v) < 0.1, (2 * v)^2 * .polynomial(2 * v, 1 / factorial(2:13)), expm1(2 * v) - 2 * v)
    list(1, normal(t * exp(v) - shift) + power * v - df / 2 * remainder)
  })
  found[2] + log(found[1] / sqrt(2 * pi)) - .stirling(df / 2)
}

# The logarithm of a tail, from the other one if that is the smaller.
.nearer <- function(tail, upper) if (isTRUE((found <- tail(upper)) > -0.3)) log1p(-exp(tail(!upper))) else found

.log_gamma_tail <- .by_cell(function(x, upper, a, mean) {
  central <- function(upper, j) stats::pgamma(x, a + j, lower.tail = !upper, log.p = TRUE)
  if (mean == 0) central(upper, 0) else .nearer(function(upper) .log_mixture(function(j) central(upper, j), mean), upper)
})

.log_beta_tail <- .by_cell(function(x, y, upper, a, b, mean) {
  if (min(x, y, mean) < 0) return(NaN)
  .nearer(function(upper) .log_mixture(function(j) .central_beta(x, y, upper, a + j, b, TRUE), mean), upper)
})

.log_t_tail <- .by_cell(function(t, df, shift) {
  if (shift == 0 || !is.finite(t) || df <= 0) return(.central_t(t, df, TRUE))
  normal <- function(z) stats::pnorm(z, log.p = TRUE)
  .nearer(function(upper) .log_mixed_t(normal, 0, (1 - 2 * upper) * t, df, (1 - 2 * upper) * shift), 0)
})

.central_t <- function(t, df, logarithm) {
  if (abs(t) > 1e100 || df <= 0) return(stats::pt(t, df, log.p = logarithm))
  twice <- .central_beta(df / (df + t^2), 1 / (1 + df / t^2), 0, df / 2, 0.5, logarithm && t <= 0)
  if (t > 0) (if (logarithm) log1p(-twice / 2) else 1 - twice / 2) else if (logarithm) twice - log(2) else twice / 2
}

.gamma_tail <- .by_cell(function(x, upper, a, mean) {
  if (x < 0) NaN else if (mean == 0) stats::pgamma(x, a, lower.tail = !upper) else exp(.log_gamma_tail(x, upper, a, mean))
})

.beta_tail <- .by_cell(function(x, y, upper, a, b, mean) {
  if (mean == 0 && min(x, y) >= 0) .central_beta(x, y, upper, a, b, FALSE) else exp(.log_beta_tail(x, y, upper, a, b, mean))
})

.t_tail <- .by_cell(function(t, df, shift) if (shift == 0) .central_t(t, df, FALSE) else exp(.log_t_tail(t, df, shift)))

.log_gamma_mixture <- .by_cell(function(x, a, mean) .log_mixture(function(j) .gamma_power(x, a + j), mean))
.log_beta_mixture <- .by_cell(function(x, y, a, b, mean) .log_mixture(function(j) .beta_power(x, y, a + j, b), mean))
.log_t_mixture <- .by_cell(function(t, df, shift) .log_mixed_t(function(z) stats::dnorm(z, log = TRUE), 1, t, df, shift))

# R proposes each quantile. It stands if the tail confirms it to the last digits, and is otherwise found by bisection.
.inverted <- function(tail, guess, least, p, q) {
  if (min(p, q) <= 0) return(if (min(p, q) < 0) NaN else if (p == 0) least else Inf)
  reached <- function(x) if (q < p) tail(x, 1) <= q else tail(x, 0) >= p
  if (!is.finite(guess) || guess == 0) guess <- 1
  if (is.na(reached(guess))) return(NaN)
  step <- abs(guess) * 1e-15
  ends <- guess + c(-step, step)
  if (!reached(ends[1]) && reached(ends[2])) return(guess)
  while (ends[1] > least && reached(ends[1])) ends <- c(max(guess - (step <- 16 * step), least), ends[1])
  while (ends[2] < Inf && !reached(ends[2])) ends <- c(ends[2], guess + (step <- 16 * step))
  .bisected(reached, ends[1], ends[2])
}

.gamma_quantile <- .by_cell(function(p, q, a, mean) {
  scale <- (a + 2 * mean) / (a + mean)
  guess <- scale * stats::qgamma(min(p, q), (a + mean) / scale, lower.tail = p < q)
  .inverted(function(x, upper) .gamma_tail(x, upper, a, mean), guess, 0, p, q)
})

# Of x/(1 - x), where x has a beta law.
.odds_quantile <- .by_cell(function(p, q, a, b, mean) {
  guess <- stats::qbeta(min(p, q), a + mean, b, lower.tail = p < q) / stats::qbeta(min(p, q), b, a + mean, lower.tail = p >= q)
  .inverted(function(odds, upper) .beta_tail(1 / (1 + 1 / odds), 1 / (1 + odds), upper, a, b, mean), guess, 0, p, q)
})

.t_quantile <- .by_cell(function(p, q, df, shift) {
  tail <- function(t, upper) .t_tail((1 - 2 * upper) * t, df, (1 - 2 * upper) * shift)
  if (p == q && shift == 0) 0 else .inverted(tail, shift + stats::qt(min(p, q), df, lower.tail = p < q), -Inf, p, q)
})

# The fuzz lets the quantile of a rounded cdf(k) be k.
.counted <- function(tail, most, p, q) {
  if (min(p, q, most) <= 0) return(if (min(p, q) < 0) NaN else if (q == 0) most else 0)
  fuzz <- 8 * .Machine$double.eps
  .first_whole(function(k) k >= most || .not(if (q < p) tail(k, 1) > q * (1 + fuzz) else tail(k, 0) < p * (1 - fuzz)), 0, most)
}

.poisson_quantile <- .by_cell(function(p, q, mean) .counted(function(k, upper) .gamma_tail(mean, !upper, k + 1, 0), Inf, p, q))

.binomial_quantile <- .by_cell(function(p, q, size, success, failure) {
  .counted(function(k, upper) .beta_tail(failure, success, upper, size - k, k + 1, 0), size * (success > 0), p, q)
})

.negative_binomial_quantile <- .by_cell(function(p, q, size, success, failure) {
  .counted(function(k, upper) .beta_tail(success, failure, upper, size, k + 1, 0), if (failure > 0) Inf else 0, p, q)
})
