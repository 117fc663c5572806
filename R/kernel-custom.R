#' A kernel written in R
#'
#' Turns your own covariance function into a kernel. It can be added to or multiplied by other
#' [kernels] and used in `s()`, and it works with every family and approximation.
#'
#' `f(a, b, parameters)` gets two numeric matrices, with a row for each point and a named column for
#' each predictor, and the named parameters. It returns the `nrow(a)` by `nrow(b)` matrix of
#' covariances. It is called on many small pieces of the data, so each entry must depend on its own
#' pair of rows alone: do not centre or scale the predictors inside `f`.
#'
#' The predictors are in the units of your data. A date is a number of days, and a time a number of
#' seconds. A factor is passed as arbitrary codes, which you may compare only for equality. To give
#' its levels other covariances, use [kernel_table()].
#'
#' No standard deviation is added for you, so include one among the `parameters`. The parameters are
#' estimated from your starting values, with derivatives by finite differences. Each step of the
#' optimiser thus calls `f` once more for each parameter, and the whole fit runs on one thread.
#' Inducing points are not optimised in the predictors that `f` uses.
#'
#' You get an error of class `leangp_error_kernel` if `f` fails, or returns the wrong shape or a
#' value that is not finite. Before and after estimation, the covariance matrix of up to 300 rows
#' must also be symmetric and positive semi-definite. The kernel keeps a copy of `f` and of the
#' objects that `f` refers to, so a saved fit can predict in a new session.
#'
#' @param f Function of `a`, `b` and `parameters`.
#' @param parameters Named vector of positive starting values.
#' @inheritParams kernels
#' @return A `gp_kernel`.
#' @seealso [kernel_matrix()] to look at the covariances.
#' @examples
#' cauchy <- function(a, b, p) p[["sd"]]^2 / (1 + outer(a[, 1], b[, 1], "-")^2 / p[["scale"]]^2)
#' fit <- sparse_gp(dist ~ speed, cars, kernel = kernel_custom(cauchy, c(sd = 30, scale = 10)))
#' hyperparameters(fit)
#' @export
kernel_custom <- function(f, parameters = numeric(), inputs = NULL, fix = NULL, lower = NULL,
                          upper = NULL) {
  arguments <- if (is.function(f)) names(formals(args(f)))
  if (length(arguments) < 3L && !"..." %in% arguments) {
    reject("f", "a function of `a`, `b` and `parameters`", f)
  }
  if (is.list(parameters) && all(lengths(parameters) == 1L)) parameters <- unlist(parameters)
  names <- names(parameters) %||% character(length(parameters))
  if (!is.numeric(parameters %||% 0) || anyDuplicated(names) || any(names %in% c("", NA))) {
    reject("parameters", "positive numbers, each with a name of its own", parameters)
  }
  if ("noise_sd" %in% names) {
    abort("kernel", "`noise_sd` is reserved for the noise. Rename the kernel's parameter.")
  }
  described <- lapply(as.list(parameters), function(value) {
    c(kernel_parameter(value, "shape"), typical = value)
  })
  kernel <- new_kernel("custom", "custom", described, TRUE, inputs, fix, lower, upper)
  replace(kernel, "f", list(portable_function(f)))
}

custom_terms <- function(kernel) {
  Filter(function(term) identical(term$type, "custom"), kernel_terms(kernel))
}

#' Complete a custom term that `bind_term()` has begun
#'
#' src/kernels/external.h says what the `constants` are. The `probe` is a few of the term's rows, on
#' which `custom_scales()` tries it.
#' @noRd
bind_custom <- function(bound, term, scales) {
  x <- scales$sample$x
  bound <- c(bound, list(
    f = term$f, parameter_names = names(term$parameters),
    input_names = scales$inputs[bound$columns],
    probe = x[spaced_rows(nrow(x), 40L), bound$columns, drop = FALSE]
  ))
  bound$steps <- custom_steps(bound, vapply(term$parameters, `[[`, 0, "value"))
  bound$constants <- as.double(c(bound$table$upper * !bound$table$held, bound$steps))
  bound
}

#' For each parameter, a change in its logarithm that changes the covariances moderately
#'
#' That is 1 for an sd or a length-scale, but tiny for a location such as the year 2011.
#' @noRd
custom_steps <- function(term, values) {
  at <- function(values) custom_covariance(term, term$probe, term$probe, values)
  usual <- at(values)
  vapply(seq_along(values), function(k) {
    sign <- if (values[[k]] < term$table$upper[[k]]) 1 else -1
    moved <- at(replace(values, k, values[[k]] * (1 + sign * 1e-8 * !term$table$held[[k]])))
    min(1, 5e-8 * max(abs(usual)) / max(abs(moved - usual)), na.rm = TRUE)
  }, 0)
}

#' The user's covariances, checked. The core calls this by name for each tile.
#' @param term A bound custom term.
#' @param a,b Matrices of the term's own columns.
#' @param values Numeric: its parameters.
#' @return A double matrix.
#' @noRd
custom_covariance <- function(term, a, b, values = term$values) {
  dimnames(a) <- dimnames(b) <- list(NULL, term$input_names)
  names(values) <- term$parameter_names
  found <- withCallingHandlers(term$f(a, b, values), error = function(error) {
    refuse_custom(values, "stopped with the error \"", conditionMessage(error), "\"")
  })
  size <- c(nrow(a), nrow(b))
  if (isS4(found) || is.data.frame(found)) found <- as.matrix(found)
  dropped <- is.null(dim(found)) && min(size) == 1L && length(found) == max(size)
  if (!(is.numeric(found) || is.logical(found)) || !(dropped || identical(dim(found), size))) {
    shape <- if (is.null(dim(found))) "vector of length" else "array of size"
    shape <- paste(shape, paste(dim(found) %||% length(found), collapse = " x "))
    refuse_custom(
      values, "must return a numeric matrix of ", size[[1L]], " x ", size[[2L]],
      ", but returned a ", mode(found), " ", shape
    )
  }
  if (!is.double(found)) storage.mode(found) <- "double"
  if (!is.finite(sum(found))) {
    refuse_custom(values, "returned ", c(found[!is.finite(found)], "values too large to add")[[1L]])
  }
  if (dropped) matrix(found, size[[1L]]) else found
}

refuse_custom <- function(values, ..., advice = NULL) {
  at <- if (length(values) > 0L) c(" at ", toString(paste(names(values), "=", signif(values, 4L))))
  abort(
    "kernel", "The function of `kernel_custom()` ", ..., paste(at, collapse = ""), ".",
    if (!is.null(advice)) paste0(" ", advice)
  )
}

#' Refuse a user's function that is not a covariance on some of the points `x`
#' @param kernel A bound kernel with values.
#' @noRd
check_custom <- function(kernel, x) {
  for (term in custom_terms(kernel)) {
    own <- unique(x[spaced_rows(nrow(x), 300L), term$columns, drop = FALSE])
    whole <- custom_covariance(term, own, own)
    values <- stats::setNames(term$values, term$parameter_names)
    differs <- function(first, second) max(abs(first - second)) > 1e-6 * max(abs(whole))
    if (differs(whole, t(whole))) refuse_custom(values, "gives a matrix that is not symmetric")
    for (rows in list(nrow(own), spaced_rows(nrow(own), 5L))) {
      others <- rev(spaced_rows(nrow(own), 7L))
      part <- custom_covariance(term, take_rows(own, rows), take_rows(own, others))
      if (differs(part, whole[rows, others])) {
        refuse_custom(
          values, "gives a pair of rows a covariance that depends on the other rows",
          advice = "Do not centre or scale the inputs in it, or add noise to its diagonal."
        )
      }
    }
    recoded <- own
    recoded[, term$categorical] <- (max(own) + 1 - own[, term$categorical])^2
    if (any(term$categorical) && differs(custom_covariance(term, recoded, recoded), whole)) {
      refuse_custom(
        values, "depends on the arbitrary codes of a factor",
        advice = "Compare them only for equality, leave the factor out of `inputs`, or use a table."
      )
    }
    if (!is_semidefinite(whole)) {
      refuse_custom(
        values, "gives a matrix that is not positive semi-definite",
        advice = "If only some values make it a covariance, set `lower` and `upper`."
      )
    }
  }
}

# Allows for entries that were rounded to about seven digits.
is_semidefinite <- function(covariance) {
  variances <- diag(covariance)
  if (all(covariance == 0)) {
    return(TRUE)
  }
  diag(covariance) <- variances + 1e-6 * max(abs(variances))
  !is.null(call_core(core_cholesky(covariance, thread_count())))
}

#' For each input of a custom term, one over the length-scale that the term seems to have
#'
#' In each probe row, one input is moved to a nearby value from another row, so the function sees
#' only values that the data have. A squared exponential is then matched to the fall in correlation.
#' @noRd
custom_scales <- function(term) {
  x <- term$probe
  n <- nrow(x)
  paired <- function(a, b) diag(custom_covariance(term, a, b))
  own <- paired(x, x)
  vapply(seq_len(ncol(x)), function(k) {
    values <- sort(unique(x[, k]))
    if (length(values) < 2L) {
      return(0)
    }
    place <- match(x[, k], values)
    step <- max(length(values) %/% 8L, 1L)
    moved <- x
    moved[, k] <- values[ifelse(place + step > length(values), place - step, place + step)]
    gaps <- if (term$categorical[[k]]) rep(1, n) else abs(moved[, k] - x[, k])
    correlations <- clamp(paired(x, moved) / sqrt(own * paired(moved, moved)), 1e-100, 1)
    least <- 0.01 / if (term$categorical[[k]]) 1 else diff(range(values))
    max(stats::median(sqrt(-2 * log(correlations)) / gaps, na.rm = TRUE), least, na.rm = TRUE)
  }, 0)
}
