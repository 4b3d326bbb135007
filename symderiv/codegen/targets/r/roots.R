# ---- Roots: the search moves out from a point of moderate size until the formula changes its sign ----

.solved <- function(arguments, formula, allowed, ends, among, whole, suffices, jumps, failure) {
  cell <- function(k) {
    values <- lapply(arguments, function(value) value[[min(k, length(value))]])
    if (anyNA(unlist(values))) return(NA_real_)
    excess <- function(x) if (allowed(x)) .one_cell(c(values, stats::setNames(list(x), rev(names(formals(formula)))[1])), formula) else NaN
    found <- if (length(among)) {
      sizes <- vapply(sort(among), excess, 0)
      sort(among)[which(if (suffices == ">") sizes > 0 else if (suffices == ">=") sizes >= 0 else abs(sizes) < 1e-12)[1]]
    } else if (whole) {
      .least_whole(excess, ceiling(ends[1]), min(floor(ends[2]), 2^53), suffices, jumps)
    } else {
      .root(excess, ends, startsWith(suffices, ">"))
    }
    if (is.na(found)) stop(failure, if (length(values)) " at ", toString(sprintf("%s = %s", names(values), values)), call. = FALSE)
    found
  }
  vapply(seq_len(.common_length(arguments)), cell, 0)
}

.root <- function(excess, ends, stated) {
  start <- if (all(is.finite(ends))) mean(ends) else if (ends[2] > 1) max(ends[1], 0) + 1 else ends[2] - 1
  powers <- c(1:40, seq(44, 96, 4), seq(100, 950, 50))
  towards <- function(end, sign) if (is.finite(end)) c(end + (start - end) * 2^-powers, end) else start + sign * (2^powers - 1)
  ways <- list(towards(ends[2], 1), towards(ends[1], -1))
  if (ends[1] == -Inf && ends[2] > 1) ways[[2]] <- c(2^-powers, 0, -2^-seq(40, 8, -8), ways[[2]] - 1)
  last <- rep(list(c(start, excess(start))), 2)
  if (last[[1]][2] %in% 0) return(start)
  for (rung in seq_len(max(lengths(ways)))) for (way in which(lengths(ways) >= rung)) {
    new <- c(ways[[way]][rung], excess(ways[[way]][rung]))
    old <- last[[way]]
    if (new[2] %in% 0 && new[1] %in% ends) return(new[1])
    if (isTRUE(new[2] * sign(old[2]) < 0)) {
      side <- sign(if (new[1] > old[1]) new[2] else old[2])
      root <- .bisected(function(x) excess(x) * side >= 0, min(old[1], new[1]), max(old[1], new[1]))
      # A pole or a jump is no root.
      if (stated || isTRUE(abs(excess(root)) <= 1e-6 * max(min(abs(c(old[2], new[2]))), min(abs(old[2] - new[2]), 1)))) return(root)
    }
    if (isTRUE(new[2] != 0)) last[[way]] <- new
  }
  NA_real_
}

# The least whole number at which the formula has reached 0, from the side on which it began.
.least_whole <- function(excess, least, most, suffices, jumps) {
  first <- latest <- NaN
  holds <- function(n) {
    latest <<- excess(n)
    if (is.na(first)) first <<- latest
    isTRUE(if (suffices == ">") latest > 0 else if (suffices == ">=") latest >= 0 else latest * sign(first) <= 0)
  }
  found <- .first_whole(holds, least, most)
  # An exact test's power rises like the teeth of a saw.
  if (jumps && isTRUE(found - least < 1e6)) return(Find(holds, least:found))
  away <- abs(latest) > abs(first) * (1 + 1e-9) && !startsWith(suffices, ">") && (first > 0 || suffices == "+-")
  if (is.na(found) && isTRUE(away)) least else found
}
