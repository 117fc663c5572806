#' Check one argument
#'
#' Each check returns the value in its storage type, or signals a
#' `leangp_error_argument` that names the argument.
#'
#' @param value The user's value.
#' @param name String: the argument's name.
#' @param minimum Number: the smallest value allowed.
#' @noRd
check_count <- function(value, minimum = 1L, name = deparse(substitute(value))) {
  valid <- is_number(value) && value >= minimum && value == round(value) &&
    value <= .Machine$integer.max
  if (!valid) reject(name, paste("a whole number of at least", minimum), value)
  as.integer(value)
}

check_number <- function(value, minimum = -Inf, name = deparse(substitute(value))) {
  if (!is_number(value) || value < minimum) {
    bound <- if (is.finite(minimum)) paste(" of at least", minimum)
    reject(name, paste0("one finite number", bound), value)
  }
  as.double(value)
}

check_positive <- function(value, name = deparse(substitute(value))) {
  if (!is_number(value) || value <= 0) reject(name, "one positive number", value)
  as.double(value)
}

check_probability <- function(value, name = deparse(substitute(value))) {
  if (!is_number(value) || value <= 0 || value >= 1) {
    reject(name, "one number between 0 and 1", value)
  }
  as.double(value)
}

check_flag <- function(value, name = deparse(substitute(value))) {
  if (!isTRUE(value) && !isFALSE(value)) reject(name, "TRUE or FALSE", value)
  isTRUE(value)
}

# As match.arg(): the whole list of choices means the first, and prefixes match.
check_choice <- function(value, choices, name = deparse(substitute(value))) {
  if (identical(value, choices)) {
    return(choices[[1L]])
  }
  found <- if (is_string(value)) pmatch(value, choices) else NA
  if (is.na(found)) reject(name, paste("one of", enumerate(choices, "\"", 20L)), value)
  choices[[found]]
}

# A misspelt argument would otherwise vanish into the dots.
check_dots_empty <- function(...) {
  if (...length() > 0L) {
    labels <- c(...names(), character(...length()))[seq_len(...length())]
    labels[is.na(labels) | labels == ""] <- "(unnamed)"
    abort("argument", "Unknown argument: ", enumerate(labels), ".")
  }
}

reject <- function(name, wanted, value) {
  abort("argument", "`", name, "` must be ", wanted, ", not ", describe_value(value), ".")
}

describe_value <- function(value) {
  if (is.null(value) || (is.atomic(value) && length(value) == 1L && !is.object(value))) {
    return(deparse(unname(value)))
  }
  paste0("a value of class ", class(value)[[1L]], " and length ", length(value))
}

is_number <- function(value) {
  is.numeric(value) && length(value) == 1L && !inherits(value, "units") && is.finite(value)
}

is_string <- function(value) is.character(value) && length(value) == 1L && !is.na(value)

#' Evaluate the expression that the user gave for an argument
#' @param columns Named list of columns, which come before the environment `env`.
#' @noRd
evaluate_argument <- function(value, name, columns, env) {
  tryCatch(eval(value, columns, env), error = function(error) {
    abort("argument", "`", name, "` cannot be computed: ", conditionMessage(error), ".")
  })
}

need_package <- function(package, work) {
  if (!requireNamespace(package, quietly = TRUE)) {
    abort("unsupported", work, " needs the ", package, " package.")
  }
}

is_numeric_like <- function(value) is.numeric(value) || is.logical(value)
