# ---- Checks ----

# Doubles, so that integers cannot overflow. `holds` is evaluated only once the value is known to be numeric.
.checked <- function(value, name, requirement = "", holds = TRUE) {
  if (is.data.frame(value)) value <- as.matrix(value)
  if (!(is.numeric(value) || is.logical(value))) stop(name, " must be numeric", call. = FALSE)
  wrong <- which(!holds & !is.na(value))
  if (length(wrong)) stop(name, " must be ", requirement, ", but got ", value[wrong[1]], call. = FALSE)
  storage.mode(value) <- "double"
  value
}

.require <- function(holds, given) {
  if (any(!holds, na.rm = TRUE)) stop("the arguments must satisfy ", given, call. = FALSE)
}

# Only a single value is recycled.
.common_length <- function(arguments) {
  sizes <- lengths(arguments)
  long <- sizes[sizes != 1]
  if (length(unique(long)) > 1) {
    stop("the arguments differ in length: ", paste(names(long), "has", long, collapse = ", "), call. = FALSE)
  }
  c(long, 1)[[1]]
}

# A branch that is not taken may warn of NaNs, so the formula runs quietly.
.cells <- function(arguments, formula) {
  size <- .common_length(arguments)
  value <- suppressWarnings(formula)
  if (length(value) == size) value else rep_len(value, size)
}

# ---- Functions that R lacks ----

# As in IEEE arithmetic, a comparison with NaN is false. A kernel passes a missing argument on by other means.
.not <- function(test) is.na(test) | !test

.where <- function(test, yes, no) {
  test <- !.not(test)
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

# `choose` would round its second argument.
.binomial <- function(top, count) {
  .where(count == floor(count), choose(top, count), gamma(top + 1) / gamma(count + 1) / gamma(top - count + 1))
}

# ---- Families and matrices ----

# An index runs from `first` to `count + offset`, where `count` names another argument, or is 0.
.axis <- function(first, count = "", offset = 0) list(first = first, count = count, offset = offset)

# `given` with its counts filled in, and each family as its values with the length of each row.
.layout <- function(given, axes, matrices = FALSE) {
  for (name in names(axes)[order(-lengths(axes))]) {
    value <- given[[name]]
    counter <- axes[[name]][[length(axes[[name]])]]$count
    if (is.null(value)) stop(name, " is missing", call. = FALSE)
    if (counter %in% names(axes)) {
      given <- .with_rows(given, name, axes[[name]][[2]])
      extents <- length(attr(given[[name]], "rows"))
    } else {
      if (is.data.frame(value) || matrices) value <- as.matrix(value)
      if (matrices && ncol(value) == 1 && identical(axes[[name]][[1]], .axis(1, "", 1))) value <- t(value)
      extents <- if (is.null(dim(value))) length(value) else dim(value)
      if (length(extents) != length(axes[[name]])) {
        stop(name, " must be a ", length(axes[[name]]), "-dimensional array", call. = FALSE)
      }
      given[[name]] <- value
    }
    for (k in seq_along(extents)) given <- .with_count(given, name, axes[[name]][[k]], extents[k])
    if (!matrices) attr(given[[name]], "firsts") <- vapply(axes[[name]], function(axis) axis$first, 0)
  }
  given
}

.with_rows <- function(given, name, axis) {
  value <- given[[name]]
  excess <- axis$offset + 1 - axis$first
  stated <- if (!is.null(given[[axis$count]])) .checked(given[[axis$count]], axis$count) + excess
  if (is.data.frame(value)) value <- as.matrix(value)
  rows <- if (is.list(value)) lengths(value) else if (is.matrix(value)) rep(ncol(value), nrow(value)) else stated
  if (is.null(rows)) stop(name, " must be a matrix, a list of rows, or come with ", axis$count, call. = FALSE)
  if (anyNA(rows) || any(rows < 0 | rows != floor(rows))) {
    stop(axis$count, " counts members, so it must hold whole numbers, none negative or missing", call. = FALSE)
  }
  if (!is.null(stated) && !identical(as.double(stated), as.double(rows))) {
    stop(axis$count, " does not match the lengths of the rows of ", name, call. = FALSE)
  }
  value <- c(if (is.matrix(value)) t(value) else unlist(value), numeric(0))
  if (sum(rows) != length(value)) {
    stop(name, " has ", length(value), " values, but ", axis$count, " calls for ", sum(rows), call. = FALSE)
  }
  given[[name]] <- structure(value, rows = rows)
  given[[axis$count]] <- rows - excess
  given
}

.with_count <- function(given, name, axis, extent) {
  count <- extent + axis$first - 1 - axis$offset
  if (axis$count == "") {
    if (count != 0) stop(name, " must have ", extent - count, " entries along an axis", call. = FALSE)
    return(given)
  }
  if (any(given[[axis$count]] != count)) {
    stop(axis$count, " is ", given[[axis$count]], ", but the size of ", name, " makes it ", count, call. = FALSE)
  }
  given[[axis$count]] <- count
  given
}

.member <- function(family, ...) {
  places <- Map(function(index, first) index - first + 1, list(...), attr(family, "firsts"))
  rows <- attr(family, "rows")
  place <- if (is.null(rows)) do.call(cbind, places) else (cumsum(rows) - rows)[places[[1]]] + places[[2]]
  if (min(lengths(places))) as.vector(unname(family[place])) else numeric(0)
}

# Each value of the plain arguments sees all the data.
.each_cell <- function(arguments, formula) {
  cell <- function(k) do.call(formula, lapply(arguments, function(value) value[[min(k, length(value))]]))
  size <- .common_length(arguments)
  suppressWarnings(if (size == 1) cell(1) else c(numeric(0), unlist(lapply(seq_len(size), cell))))
}

# ---- Sums: an inner index lists its values for each value of the enclosing one, and `parent` says for which ----

.index <- function(lower, upper, within = list(at = 0)) {
  size <- length(within$at)
  if (any(c(lower, upper) %% 1 != 0, na.rm = TRUE)) stop("a sum or product runs between whole numbers", call. = FALSE)
  counts <- rep_len(pmax(upper - lower + 1, 0), size)
  known <- ifelse(is.na(counts), 0, counts)
  parent <- rep(seq_len(size), known)
  list(at = rep_len(lower, size)[parent] + sequence(known) - 1, parent = parent, counts = counts)
}

.reduced <- function(values, index, reduce, neutral) {
  values <- rep_len(values, length(index$at))
  result <- neutral + 0 * index$counts
  filled <- which(index$counts > 0)
  result[filled] <- if (length(result) > 1 && identical(reduce, sum)) {
    rowsum(values, index$parent, reorder = FALSE)
  } else {
    vapply(split(values, index$parent), reduce, 0)
  }
  result
}

.total <- function(terms, index) .reduced(terms, index, sum, 0)
.product <- function(factors, index) .reduced(factors, index, prod, 1)
.largest <- function(values, index) .reduced(values, index, max, -Inf)
