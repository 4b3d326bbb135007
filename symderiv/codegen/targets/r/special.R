# ---- Functions that R lacks ----

# As in IEEE arithmetic, a comparison with NaN is false. A kernel passes a missing argument on by other means.
.not <- function(test) is.na(test) | !test

.where <- function(test, yes, no) {
  test <- !.not(test)
  if (length(test) == 1 && (is.matrix(yes) || is.matrix(no))) return(if (test) yes else no)
  sizes <- c(length(test), length(yes), length(no))
  ifelse(if (length(test) == 1) rep_len(test, if (min(sizes)) max(sizes) else 0) else test, yes, no)
}

.polynomial <- function(x, coefficients) Reduce(function(value, next_one) value * x + next_one, rev(coefficients))

.erfc <- function(x) 2 * stats::pnorm(-sqrt(2) * x)

.erf <- function(x) {
  k <- 0:13
  series <- x * .polynomial(x^2, 2 / sqrt(pi) * (-1)^k / (factorial(k) * (2 * k + 1)))
  .where(abs(x) < 0.5, series, sign(x) * (1 - .erfc(abs(x))))
}

.mills <- function(u) .polynomial(1 - 8 / (u + 4), .mills_coefficients) / (u + 1)

# In the lower tail these two go through Mills's ratio, where a quantile's last digit no longer counts.
.quantile_difference <- function(p, q) {
  a <- stats::qnorm(p)
  b <- stats::qnorm(q)
  .where(a < -1 & b < -1, -2 * log(p / q * (.mills(-b) / .mills(-a))) / (a + b), a - b)
}

.shifted_probability <- function(p, shift) {
  z <- stats::qnorm(p)
  u <- z + shift
  .where(pmax(z, u) < -1.5, p * (.mills(-u) / .mills(-z)) * exp(-shift * (z + shift / 2)), stats::pnorm(u))
}

.cbrt <- function(x) {
  rough <- x^(1 / 3)
  .where(x == 0 | x == Inf, x, rough + (x / rough^2 - rough) / 3)
}

# `choose` rounds an argument that is within 1e-7 of an integer, so it is kept for true integers.
.binomial <- function(top, count) {
  one <- function(top, count) {
    if (is.na(top + count)) return(top + count)
    if (count != floor(count)) return(gamma(top + 1) / gamma(count + 1) / gamma(top - count + 1))
    if (count < 0) return(0)
    if (top == floor(top) && top >= 0) count <- if (count > top) return(0) else min(count, top - count)
    if (count > 1000) return(if (top == floor(top)) choose(top, count) else 1 / ((top + 1) * beta(top - count + 1, count + 1)))
    value <- prod((top - (seq_len(count) - 1)) / seq_len(count))
    if (top == floor(top)) round(value) else value
  }
  c(numeric(0), unlist(Map(one, top, count)))
}

.times0 <- function(factor, value) .where(rep_len(factor == 0, max(length(factor), length(value))), 0, factor * value)

# The logarithm of a number that is also known as 1 + excess.
.log_ratio <- function(ratio, excess) .where(excess < -0.5, log(ratio), log1p(excess))

# log(gamma(u)) less (u - 1/2)*log(u) - u + log(2*pi)/2.
.stirling <- function(u) {
  raised <- .where(u < 1, u + 1, u)
  .polynomial(4 / (raised + 1) - 1, .stirling_coefficients) / raised + .where(u < 1, (u + 0.5) * log1p(1 / u) - 1, 0)
}

.log_det <- function(x) as.vector(determinant(x)$modulus)
.det_sign <- function(x) determinant(x)$sign
.unit <- function(place, size) matrix(as.double(seq_len(size) == place))

.matrix_power <- function(x, exponent) {
  if (is.na(exponent) || exponent %% 1 != 0) return(x * NaN)
  if (exponent <= 0) return(if (exponent == 0) diag(nrow = nrow(x)) else .matrix_power(solve(x, tol = 0), -exponent))
  half <- .matrix_power(x, exponent %/% 2)
  if (exponent %% 2) half %*% half %*% x else half %*% half
}

# The least double, or whole number, at which a condition holds that fails at `low` and holds at `high`.
.bisected <- function(holds, low, high, whole = FALSE) {
  repeat {
    middle <- if (whole) floor(low / 2 + high / 2) else low / 2 + high / 2
    if (.not(low < middle && middle < high)) return(if (is.infinite(low)) low else high)
    if (isTRUE(holds(middle))) high <- middle else low <- middle
  }
}

# The same from `least` up, in steps that double; NA if it holds nowhere up to `most`.
.first_whole <- function(holds, least, most) {
  low <- least - 1
  for (high in unique(pmin(least + 2^(0:53) - 1, most))) {
    if (isTRUE(holds(high))) return(.bisected(holds, low, high, whole = TRUE))
    low <- high
  }
  NA_real_
}
