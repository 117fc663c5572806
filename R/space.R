# A space is the set of inputs at which a simulator may be run: a named list with an entry for each
# input, which has either `lower`, `upper` and whether it is `whole`, or its `levels`. Searches work
# in the unit cube, where whole numbers and levels have equal shares of their axis.

#' @param lower,upper,integers,levels As in `gp_optimise()`.
#' @noRd
new_space <- function(lower, upper, integers = NULL, levels = NULL) {
  upper <- check_box(lower, upper)
  if (!is.null(integers) && !(is.character(integers) && all(integers %in% names(lower)))) {
    reject("integers", "names from `lower`", integers)
  }
  ranges <- lapply(stats::setNames(nm = names(lower)), function(name) {
    range <- list(lower = lower[[name]], upper = upper[[name]], whole = name %in% integers)
    if (range$whole) range[1:2] <- list(ceiling(range$lower), floor(range$upper))
    if (range$lower > range$upper) {
      abort("argument", "The bounds of the integer `", name, "` hold no whole number.")
    }
    range
  })
  space <- c(ranges, lapply(check_levels(levels), function(values) list(levels = values)))
  if (length(space) == 0L) abort("argument", "Give `lower` and `upper` for at least one input.")
  if (anyDuplicated(names(space))) {
    twice <- names(space)[duplicated(names(space))]
    abort("argument", enumerate(twice), " has both bounds and `levels`.")
  }
  space
}

has_own_names <- function(values) {
  names <- names(values) %||% character(length(values))
  !anyNA(names) && all(nzchar(names)) && !anyDuplicated(names)
}

#' @return `upper`, in the order of `lower`.
#' @noRd
check_box <- function(lower, upper) {
  bounds <- list(lower = lower %||% numeric(), upper = upper %||% numeric())
  for (name in names(bounds)) {
    bound <- bounds[[name]]
    if (!is.numeric(bound) || !has_own_names(bound)) {
      reject(name, "numbers that are named after the inputs, as in `c(a = 0, b = 1)`", bound)
    }
    if (!all(is.finite(bound))) {
      abort(
        "argument", "`", name, "` must be finite, but is not for ",
        enumerate(names(bound)[!is.finite(bound)]), "."
      )
    }
  }
  lone <- c(setdiff(names(lower), names(upper)), setdiff(names(upper), names(lower)))
  if (length(lone) > 0L) abort("argument", "Give both bounds for ", enumerate(lone), ".")
  upper <- upper[names(lower)]
  if (any(lower > upper)) {
    abort("argument", "`lower` is above `upper` for ", enumerate(names(lower)[lower > upper]), ".")
  }
  upper
}

check_levels <- function(levels) {
  sound <- function(values) is.atomic(values) && length(values) > 0L && !anyNA(values)
  listed <- is.list(levels) && has_own_names(levels) && all(vapply(levels, sound, NA))
  if (!is.null(levels) && !listed) {
    reject("levels", "a named list of each factor's levels", levels)
  }
  lapply(levels, unique)
}

#' The space of a fit's variables. What the user leaves out is as in the training rows.
#' @noRd
space_of <- function(fit, lower, upper, integers, levels) {
  seen <- training_variables(fit)
  if (ncol(seen) == 0L) abort("unsupported", "This fit has no inputs.")
  types <- fit$blueprint$variables[names(seen)]
  kinds <- vapply(types, `[[`, "", "kind")
  odd <- !kinds %in% c("numeric", "factor", "ordered", "logical")
  if (any(odd)) {
    abort(
      "unsupported", "Bounds work only for numeric predictors and factors, not for ",
      enumerate(names(seen)[odd]), ". Give rows as `candidates` or `inputs`."
    )
  }
  check_levels(levels)
  smooth <- names(seen) %in% smooth_variables(fit$blueprint)
  labelled <- setdiff(names(seen)[!smooth], c(names(lower), names(levels)))
  levels <- c(levels, lapply(seen[labelled], function(column) sort(unique(column))))
  numbers <- setdiff(names(seen), names(levels))
  if (is.null(lower) && is.null(upper)) {
    lower <- vapply(seen[numbers], min, 0, na.rm = TRUE)
    upper <- vapply(seen[numbers], max, 0, na.rm = TRUE)
  }
  stored <- names(Filter(function(type) identical(type$storage, "integer"), types))
  space <- new_space(lower, upper, integers %||% intersect(stored, names(lower)), levels)
  unknown <- setdiff(names(space), names(seen))
  if (length(unknown) > 0L) abort("argument", "The fit has no input ", enumerate(unknown), ".")
  lacking <- setdiff(numbers, names(space))
  if (length(lacking) > 0L) {
    abort("argument", "Give bounds for ", enumerate(lacking), ". Equal ones hold an input fixed.")
  }
  space[names(seen)]
}

#' How many values each input can take
#' @noRd
space_sizes <- function(space) {
  vapply(space, function(input) {
    if (!is.null(input$levels)) {
      return(length(input$levels))
    }
    if (input$whole || input$upper == input$lower) input$upper - input$lower + 1 else Inf
  }, 0)
}

#' The table of inputs at the rows of a matrix in the unit cube
#' @noRd
from_cube <- function(space, cube) {
  as_frame(n = nrow(cube), Map(function(input, size, k) {
    if (size == Inf) {
      return(pmin(input$lower + cube[, k] * (input$upper - input$lower), input$upper))
    }
    steps <- pmin(floor(cube[, k] * size), size - 1)
    if (is.null(input$levels)) input$lower + steps else input$levels[steps + 1]
  }, space, space_sizes(space), seq_along(space)))
}

#' Its inverse. Rows outside the space are outside the cube, or missing.
#' @noRd
to_cube <- function(space, table) {
  columns <- Map(function(input, size, column) {
    if (!is.null(input$levels)) {
      return((match(column, input$levels) - 0.5) / size)
    }
    above <- column - input$lower
    if (size == Inf) above / (input$upper - input$lower) else (above + 0.5) / size
  }, space, space_sizes(space), table[names(space)])
  matrix(unlist(columns, use.names = FALSE), nrow(table), length(space))
}

latin_cube <- function(n, d) matrix(replicate(d, sample.int(n) - stats::runif(n)), n, d) / n

#' Of several Latin hypercubes, the one whose points crowd each other least
#' @noRd
spread_cube <- function(n, d) {
  cubes <- replicate(if (n > 500L) 1L else 50L, latin_cube(n, d), simplify = FALSE)
  cubes[[which.min(vapply(cubes, function(cube) sum(stats::dist(cube)^-8), 0))]]
}

#' Squared distances from each row of `from` to each of `to`
#' @noRd
squared_gaps <- function(from, to) {
  total <- 0
  for (k in seq_len(ncol(from))) total <- total + outer(from[, k], to[, k], "-")^2
  total
}
