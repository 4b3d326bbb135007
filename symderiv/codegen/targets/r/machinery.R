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

# R would take `sigma =` for `sigma2 =`.
.exact_names <- function() {
  caller <- sys.parent()
  written <- names(match.call(function(...) NULL, sys.call(caller), envir = parent.frame(2)))
  known <- names(formals(sys.function(caller)))
  wrong <- setdiff(written, c("", known))
  if (length(wrong)) stop("there is no argument ", wrong[1], "; write in full: ", toString(known), call. = FALSE)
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

# A branch that is not taken may warn of NaNs, so the formula runs quietly. A cell that may have left the range of doubles
# is computed again with wide numbers.
.cells <- function(arguments, formula) {
  code <- substitute(formula)
  size <- .common_length(arguments)
  spread <- function(value) if (length(value) == size) value else rep_len(value, size)
  value <- suppressWarnings(formula)
  results <- lapply(if (is.list(value)) value else list(value), spread)
  known <- Reduce(`&`, lapply(arguments, Negate(is.na)), TRUE)
  again <- which(known & Reduce(`|`, lapply(results, .is_doubtful)))
  if (length(again)) {
    wide <- .widely(code, lapply(arguments, function(value) spread(value)[again]), parent.frame())
    for (k in seq_along(results)) results[[k]][again] <- if (is.list(wide)) wide[[k]] else wide
  }
  if (is.list(value)) results else results[[1]]
}

.is_doubtful <- function(value) !is.finite(value) | abs(value) < 1e-290

# ---- Families and matrices ----

# An index runs from `first` to `count + offset`, where `count` names another argument, or is 0.
.axis <- function(first, count = "", offset = 0) list(first = first, count = count, offset = offset)

# `given` with its counts filled in, and each family as its values with the length of each row.
.layout <- function(given, axes, matrices = character(0)) {
  for (name in names(axes)[order(-lengths(axes))]) {
    value <- given[[name]]
    counter <- axes[[name]][[length(axes[[name]])]]$count
    if (is.null(value)) stop(name, " is missing", call. = FALSE)
    if (counter %in% names(axes)) {
      given <- .with_rows(given, name, axes[[name]][[2]])
      extents <- length(attr(given[[name]], "rows"))
    } else {
      if (is.data.frame(value) || name %in% matrices) value <- as.matrix(value)
      if (name %in% matrices && ncol(value) == 1 && identical(axes[[name]][[1]], .axis(1, "", 1))) value <- t(value)
      extents <- if (is.null(dim(value))) length(value) else dim(value)
      if (length(extents) != length(axes[[name]])) {
        stop(name, " must be a ", length(axes[[name]]), "-dimensional array", call. = FALSE)
      }
      given[[name]] <- value
    }
    for (k in seq_along(extents)) given <- .with_count(given, name, axes[[name]][[k]], extents[k])
    if (!name %in% matrices) attr(given[[name]], "firsts") <- vapply(axes[[name]], function(axis) axis$first, 0)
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

# A place beyond the data belongs to a term that is left out, so any member will do for it.
.member <- function(family, ...) {
  firsts <- if (is.null(attr(family, "firsts"))) 1 else attr(family, "firsts")
  places <- Map(function(index, first) pmax(index - first + 1, 1), list(...), firsts)
  rows <- attr(family, "rows")
  if (!is.null(dim(family))) places <- Map(pmin, places, dim(family))
  place <- if (is.null(rows)) do.call(cbind, places) else (cumsum(rows) - rows)[places[[1]]] + places[[2]]
  if (min(lengths(places))) as.vector(unname(family[place])) else numeric(0)
}

# Each value of the plain arguments sees all the data. Several cells of a gradient or a Hessian lie along its first axis.
.each_cell <- function(arguments, formula) {
  cell <- function(k) .one_cell(lapply(arguments, function(value) value[[min(k, length(value))]]), formula)
  size <- .common_length(arguments)
  if (size == 1) return(cell(1))
  cells <- lapply(seq_len(size), cell)
  if (!size || !is.list(cells[[1]])) return(c(numeric(0), unlist(cells)))
  sapply(names(cells[[1]]), simplify = FALSE, function(name) {
    stacked <- simplify2array(lapply(cells, `[[`, name))
    if (is.null(dim(stacked))) stacked else aperm(stacked, c(length(dim(stacked)), seq_len(length(dim(stacked)) - 1)))
  })
}

.one_cell <- function(values, formula) {
  quietly <- function(warned) if (!inherits(warned, "kernel_warning")) invokeRestart("muffleWarning")
  value <- withCallingHandlers(do.call(formula, values), warning = quietly)
  flat <- unlist(value)
  doubtful <- length(flat) && (.is_doubtful(flat[1]) || !all(is.finite(flat))) && !anyNA(unlist(values))
  whole <- any(c("%*%", "solve", "det", "t", "diag", ".log_det", ".integral", ".log_integral") %in% all.names(body(formula)))
  if (doubtful && !whole && !is.matrix(value)) .widely(body(formula), values, environment(formula)) else value
}

# ---- Derivatives: `hessian` is the upper triangle by rows, and a vector parameter has a table for each entry ----

.each <- function(entry, ...) {
  spans <- lapply(list(...), function(ends) seq_len(max(ends[2] - ends[1] + 1, 0)) + ends[1] - 1)
  array(unlist(do.call(Map, c(list(entry), unname(expand.grid(spans))))), lengths(spans))
}

.derivatives <- function(value, gradient, hessian = NULL) {
  result <- list(value = value, gradient = as.vector(unlist(gradient)))
  if (is.null(hessian)) return(result)
  owner <- rep(seq_along(gradient), lengths(gradient))
  whole <- matrix(0, length(owner), length(owner))
  k <- 0
  for (i in seq_along(gradient)) for (j in i:length(gradient)) whole[owner == i, owner == j] <- hessian[[k <- k + 1]]
  whole[lower.tri(whole)] <- t(whole)[lower.tri(whole)]
  c(result, list(hessian = whole))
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
