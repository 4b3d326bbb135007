# ---- Wide numbers: m*2^e is stored as the complex number m + e*i, and one that a double can hold as itself ----

.scaled <- function(m, e) {
  e <- pmax(pmin(e, 2000), -2200)
  m * 2^(e %/% 2) * 2^(e - e %/% 2)
}

.narrow <- function(x) if (is.complex(x)) .scaled(Re(x), .exponent(x)) else x
.exponent <- function(x) ifelse(is.na(Im(x)), 0, Im(x))

.split <- function(x) {
  e <- ifelse(is.finite(Re(x)) & Re(x) != 0, floor(log2(abs(Re(x)))), 0)
  list(m = .scaled(Re(x), -e), e = e + .exponent(x))
}

.joined <- function(m, e) {
  x <- .split(m)
  e <- x$e + e
  far <- is.finite(x$m * 0 + e) & x$m != 0 & abs(e) > 1000
  if (any(far)) complex(real = ifelse(far, x$m, .scaled(x$m, e)), imaginary = ifelse(far, e, 0)) else .scaled(x$m, e)
}

# Both mantissas at the greater exponent.
.aligned <- function(a, b) {
  a <- .split(a + 0 * seq_along(Re(a) + Re(b)))
  b <- .split(b + 0 * seq_along(a$m))
  top <- ifelse(a$m %in% 0, b$e, ifelse(b$m %in% 0, a$e, pmax(a$e, b$e)))
  list(a = .scaled(a$m, a$e - top), b = .scaled(b$m, b$e - top), top = top)
}

.wide_functions <- function() {
  plus <- function(a, b, sign = 1) {
    x <- .aligned(a, b)
    .joined(x$a + sign * x$b, x$top)
  }
  times <- function(a, b, sign = 1) {
    a <- .split(a)
    b <- .split(b)
    .joined(if (sign > 0) a$m * b$m else a$m / b$m, a$e + sign * b$e)
  }
  compared <- function(relation) function(a, b) do.call(relation, unname(.aligned(a, b)[1:2]))
  exponential <- function(x) {
    x <- .narrow(x)
    k <- .where(abs(x) > 690 & abs(x) < 1e300, round(x / log(2)), 0)
    .joined(exp(.where(k == 0, x, pmax(pmin(x - k * 0.6931471803691238 - k * 1.9082149292705877e-10, 1), -1))), k)
  }
  logarithm <- function(x) log(Re(x)) + .exponent(x) * log(2)
  power <- function(base, y) {
    y <- .narrow(y)
    plain <- .narrow(base)^y
    x <- .split(base)
    shift <- x$e * y + y * log2(abs(x$m))
    rest <- (x$e * y - round(shift)) + y * log2(abs(x$m))
    left <- is.finite(shift) & (.exponent(base) != 0 | .is_doubtful(plain))
    .where(left, .joined(sign(x$m)^y * 2^rest, round(shift)), plain)
  }
  # A function of doubles that is its argument near 0, and `large` where it overflows.
  limited <- function(f, large = f) function(x) {
    .where(.exponent(x) < 0, x, .where(is.infinite(f(.narrow(x))), large(x), f(.narrow(x))))
  }
  half <- function(x) times(exponential(abs(.narrow(x))), 0.5)
  reduced <- function(join, neutral) function(values, index) {
    groups <- split(rep_len(values, length(index$at)), factor(index$parent, seq_along(index$counts)))
    unname(unlist(lapply(groups, function(x) {
      while (length(x) > 1) x <- c(join(x[c(TRUE, FALSE)][seq_len(length(x) %/% 2)], x[c(FALSE, TRUE)]), x[length(x) * (length(x) %% 2)])
      c(x, neutral)[1]
    })))
  }
  c(
    sapply(c("<", "<=", ">", ">=", "==", "!="), function(name) compared(get(name, baseenv())), simplify = FALSE),
    list(
      `+` = plus, `-` = function(a, b) if (missing(b)) times(a, -1) else plus(a, b, -1),
      `*` = times, `/` = function(a, b) times(a, b, -1), `^` = power, sqrt = function(x) power(x, 0.5),
      abs = function(x) times(x, sign(Re(x))), sign = function(x) sign(Re(x)), exp = exponential, log = logarithm,
      log1p = limited(log1p, logarithm), expm1 = limited(expm1, exponential),
      sinh = limited(sinh, function(x) times(half(x), sign(Re(x)))),
      cosh = function(x) .where(abs(.narrow(x)) > 700, half(x), cosh(.narrow(x))),
      gamma = function(x) .where(.narrow(x) > 171, exponential(lgamma(.narrow(x))), gamma(.narrow(x))),
      pmin = function(a, b) .where(compared(`<`)(a, b) | is.na(a), a, b),
      pmax = function(a, b) .where(compared(`>`)(a, b) | is.na(a), a, b),
      .where = .where, .times0 = function(a, b) .where(rep_len(a == 0, max(length(a), length(b))), 0, times(a, b)),
      .total = reduced(plus, 0), .product = reduced(times, 1)
    )
  )
}

# The code again, with wide arithmetic. Any other function gets its arguments as doubles.
.widely <- function(code, values, home) {
  wide <- .wide_functions()
  narrowing <- function(f) function(...) do.call(f, lapply(list(...), .narrow))
  called <- function(part) if (is.call(part)) c(if (is.name(part[[1]])) as.character(part[[1]]), unlist(lapply(as.list(part), called)))
  for (name in setdiff(grep("^[.[:alpha:]]", called(code), value = TRUE), c(names(wide), "function"))) {
    wide[[name]] <- local({
      own <- get(name, home, mode = "function")
      narrowing(own)
    })
  }
  wide$`::` <- function(package, name) narrowing(getExportedValue("stats", as.character(substitute(name))))
  # The functions lie beyond the arguments, whose names they may share.
  data <- mget(intersect(all.vars(code), setdiff(ls(home), names(values))), home)
  .narrow(suppressWarnings(eval(code, c(values, data), list2env(wide, parent = home))))
}
