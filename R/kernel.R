#' Make one kernel term
#'
#' @param type String that `make_kernel()` knows in the core.
#' @param label String: the name shown to users.
#' @param parameters Named list of `kernel_parameter()` values, in the core's order.
#' @param factors Logical: whether the kernel can compare the levels of a factor.
#' @inheritParams kernel_se
#' @return A `gp_kernel`.
#' @noRd
new_kernel <- function(type, label, parameters, ard = TRUE, inputs = NULL, fix = NULL,
                       lower = NULL, upper = NULL, factors = TRUE, projection = NULL) {
  check_flag(ard)
  if (!is.null(inputs) && (!is.character(inputs) || length(inputs) == 0L || anyNA(inputs))) {
    reject("inputs", "the names of some inputs", inputs)
  }
  for (name in names(parameters)) {
    check_parameter(parameters[[name]]$value, name, ard && parameters[[name]]$per_input)
  }
  if (!is.null(fix) && !is.character(fix)) reject("fix", "the names of parameters", fix)
  lower <- check_bounds(lower, "lower")
  upper <- check_bounds(upper, "upper")
  named <- setdiff(c(fix, names(lower), names(upper)), names(parameters))
  unknown <- setdiff(sub("\\..*", "", named), names(parameters))
  if (length(unknown) > 0L) {
    abort(
      "kernel", "The ", label, " kernel has no parameter ", enumerate(unknown), ". It has ",
      enumerate(names(parameters)), "."
    )
  }
  term <- list(
    type = type, label = label, parameters = parameters, ard = ard, inputs = unique(inputs),
    fix = fix, lower = lower, upper = upper, factors = factors
  )
  term$projection <- check_projection(projection)
  structure(term, class = "gp_kernel")
}

#' Describe one parameter of a kernel
#'
#' @param value Numeric or `NULL`: the user's starting value.
#' @param role String that says how to start and bound it: see `parameter_start()`.
#' @param per_input Logical: whether there is one for each input.
#' @param times Number: a multiplier of the role's typical value.
#' @noRd
kernel_parameter <- function(value, role, per_input = FALSE, times = 1) {
  list(value = value, role = role, per_input = per_input, times = times)
}

check_parameter <- function(value, name, many) {
  if (is.null(value)) {
    return(invisible())
  }
  valid <- is.numeric(value) && length(value) > 0L && all(is.finite(value) & value > 0)
  if (!valid || (!many && length(value) > 1L)) {
    reject(name, if (many) "positive numbers" else "one positive number", value)
  }
}

check_bounds <- function(bounds, name) {
  values <- unlist(bounds)
  valid <- is.numeric(values) && !anyNA(values) && all(values >= 0) && !is.null(names(values))
  if (!is.null(bounds) && !valid) reject(name, "named numbers, none negative", bounds)
  values
}

#' @export
Ops.gp_kernel <- function(e1, e2) {
  operator <- .Generic # nolint: object_usage_linter. Dispatch defines it.
  kernels <- c(inherits(e1, "gp_kernel"), !missing(e2) && inherits(e2, "gp_kernel"))
  if (operator == "*" && !all(kernels)) {
    return(if (kernels[[1L]]) scaled_kernel(e1, e2) else scaled_kernel(e2, e1))
  }
  if (!all(kernels) || !operator %in% c("+", "*")) {
    abort("kernel", "A kernel combines with another by `+` or `*`, and with a number by `*`.")
  }
  type <- if (operator == "+") "sum" else "product"
  structure(list(type = type, parts = list(e1, e2)), class = "gp_kernel")
}

# The number becomes a constant term that has no parameter.
scaled_kernel <- function(kernel, times) {
  if (!is_number(times) || !is.finite(times) || times <= 0) {
    abort("kernel", "A kernel can be multiplied only by a kernel or by one positive number.")
  }
  replace(kernel * fixed_term("constant", NULL, sqrt(times)), "times", times)
}

is_scalar <- function(term) term$type == "constant" && isTRUE(term$settled)

#' @export
format.gp_kernel <- function(x, ...) {
  if (is.null(x$parts)) {
    inputs <- if (!is.null(x$inputs)) paste0("(", toString(x$inputs), ")")
    return(paste0(x$label, inputs))
  }
  parts <- vapply(x$parts, function(part) {
    bracket <- x$type == "product" && part$type == "sum"
    if (bracket) paste0("(", format(part), ")") else format(part)
  }, "")
  if (!is.null(x[["times"]])) parts <- c(format(x$times), parts[[1L]])
  paste(parts, collapse = if (x$type == "sum") " + " else " * ")
}

#' @export
print.gp_kernel <- function(x, ...) {
  cat("Kernel: ", format(x), "\n", sep = "")
  invisible(x)
}

#' The terms of a kernel, bound to data or not, from left to right
#' @noRd
kernel_terms <- function(kernel) {
  if (is.null(kernel$parts)) list(kernel) else do.call(c, lapply(kernel$parts, kernel_terms))
}

#' Apply a function to each term of a kernel
#' @noRd
map_terms <- function(kernel, change) {
  if (is.null(kernel$parts)) {
    return(change(kernel))
  }
  kernel$parts <- lapply(kernel$parts, map_terms, change)
  kernel
}

#' A sum whose terms each start with the whole amplitude
#' @noRd
add_kernels <- function(kernels) {
  add <- function(left, right) replace(left + right, "shares", 1)
  Reduce(add, Filter(Negate(is.null), kernels))
}

#' A term that the package writes itself, whose parameters' names start with `prefix`
#' @noRd
written_term <- function(type, prefix, inputs, ...) {
  term <- new_kernel(type, type, list(...), inputs = inputs)
  replace(term, c("prefix", "settled"), list(prefix, TRUE))
}

check_projection <- function(projection) if (!is.null(projection)) check_count(projection)

refuse_inputs <- function(unknown, inputs) {
  abort(
    "kernel", "The kernel names ", enumerate(unknown), ", but the inputs are ",
    enumerate(inputs, most = 20L), "."
  )
}

# A term whose one value is a constant, with no entry in the table of parameters.
fixed_term <- function(type, input, value) {
  term <- written_term(type, paste0(type, ".", input), input)
  replace(term, c("template", "places", "uncentred"), list(value, integer(), TRUE))
}

same_level <- function(input) replace(fixed_term("levels", input, 1), "grouping", TRUE)
