# ---- Integrals: the range is mapped to the whole line, the peak is found, and the trapezoidal rule runs about it ----

# The integral of factor*exp(exponent), as such a pair. `integrand` gives the pair at a vector of points.
.scaled_integral <- function(integrand, lower, upper, warn = TRUE) {
  if (is.na(lower) || is.na(upper) || lower == upper) return(c(if (is.na(lower) || is.na(upper)) NaN else 0, 0))
  low <- min(lower, upper)
  high <- max(lower, upper)
  mapped <- function(s) {
    t <- pmax(pmin(s, 700), -700)
    gap <- (high - low) * stats::plogis(-abs(t))
    ends <- is.finite(c(low, high))
    x <- if (all(ends)) ifelse(t < 0, low + gap, high - gap) else if (ends[1]) low + exp(t) else if (ends[2]) high - exp(t) else sinh(t)
    slope <- if (all(ends)) log(gap * stats::plogis(abs(t))) else if (any(ends)) t else log(cosh(t))
    value <- integrand(x)
    size <- value[[2]] + log(abs(value[[1]])) + slope
    size[(.not(size < Inf) & (abs(s) > 30 | x == low | x == high)) | value[[2]] %in% -Inf | abs(s) > 700] <- -Inf
    list(sign = ifelse(size == -Inf, 0, sign(value[[1]])), size = size)
  }
  points <- c(-600, -300, -150, -75, seq(-40, 40, 2), 75, 150, 300, 600)
  sizes <- mapped(points)$size
  farthest <- max(sizes[c(1, length(sizes))])
  for (zoom in 1:24) {
    if (anyNA(sizes) || all(sizes == -Inf)) return(c(if (anyNA(sizes)) NaN else 0, 0))
    around <- pmax(pmin(which.max(sizes) + -1:1, length(sizes)), 1)
    peak <- max(sizes)
    centre <- points[around[2]]
    width <- min(diff(points[around[-2]]) / 2, 1)
    if (peak - min(sizes[around]) <= 2 || width < 1e-9) break
    points <- seq(points[around[1]], points[around[3]], length.out = 9)
    sizes <- mapped(points)$size
  }
  terms <- function(t) {
    value <- mapped(centre + width * sinh(t))
    value$sign * exp(value$size - peak) * cosh(t)
  }
  step <- 0.25
  t <- seq(-ceiling(4 * asinh(1400 / width)), ceiling(4 * asinh(1400 / width))) * step
  found <- terms(t)
  felt <- range(0, t[which(abs(found) > 1e-20)]) + c(-step, step)
  for (halving in 1:11) {
    before <- sum(found) * step
    found <- c(found, terms(seq(felt[1] + step / 2, felt[2], step)))
    step <- step / 2
    error <- abs(sum(found) * step - before) / (sum(abs(found)) * step) - 1e-15 * abs(peak)
    if (.not(error > 1e-13)) break
  }
  if (warn && isTRUE(error > 1e-9 || farthest > peak - 20)) {
    message <- "an integral did not converge: it may diverge, or oscillate, or have a kink at which to split it"
    warning(warningCondition(message, class = "kernel_warning"))
  }
  c(if (farthest > peak - 20) NaN else sign(upper - lower) * sum(found) * step * width, peak)
}

# One for each value of the enclosing index.
.integrals <- function(integrand, lower, upper, within = list(at = 0)) {
  size <- length(within$at)
  one <- function(k, lower, upper) .scaled_integral(function(x) integrand(list(at = x, parent = rep(k, length(x)))), lower, upper)
  matrix(c(numeric(0), unlist(Map(one, seq_len(size), rep_len(lower, size), rep_len(upper, size)))), 2)
}

.integral <- function(...) apply(.integrals(...), 2, function(pair) pair[1] * exp(pair[2] / 2) * exp(pair[2] / 2))
.log_integral <- function(...) apply(.integrals(...), 2, function(pair) log(abs(pair[1])) + pair[2])
