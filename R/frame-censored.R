# A `Surv()` response is read as a marked vector. Its marks are the limits between which each true
# value lies. Its values are the recorded ones, or the middle of an interval.

#' @param column A `Surv` object.
#' @param name String: its label, for messages.
#' @noRd
read_censored <- function(column, name) {
  type <- attr(column, "type")
  if (!isTRUE(type %in% c("right", "left", "interval"))) {
    abort(
      "unsupported", "`", name, "` has late entry or several states. Only left, right and ",
      "interval censoring can be fitted."
    )
  }
  column <- unclass(column)
  time <- as.double(column[, 1L])
  status <- column[, ncol(column)]
  if (type == "left") status <- 2 - status # in the codes of an interval
  lower <- ifelse(status == 2, -Inf, time)
  upper <- ifelse(status == 0, Inf, ifelse(status == 3, column[, 2L], time))
  values <- ifelse(is.finite(lower + upper), (lower + upper) / 2, time + 0 * status)
  with_marks(values, cbind(lower, upper))
}

#' The `lower` and `upper` limits of responses, which are equal where there is no censoring
#' @noRd
limits_of <- function(y) {
  marks <- marks_of(y) %||% cbind(y, y, deparse.level = 0L)
  list(lower = marks[, 1L], upper = marks[, 2L])
}

is_censored <- function(blueprint) isTRUE(response_type(blueprint)[["censored"]])

response_type <- function(blueprint) blueprint$types[[blueprint$response]]

#' Such responses as a `Surv` object, which needs no package to make
#' @noRd
as_surv <- function(y) {
  limits <- limits_of(y)
  status <- ifelse(limits$lower == limits$upper, 1, 3)
  status[limits$upper == Inf] <- 0
  status[limits$lower == -Inf] <- 2
  time <- ifelse(status == 2, limits$upper, limits$lower)
  if (all(status < 2, na.rm = TRUE)) {
    return(structure(cbind(time, status), type = "right", class = "Surv"))
  }
  columns <- cbind(time1 = time, time2 = ifelse(status == 3, limits$upper, 1), status)
  structure(columns, type = "interval", class = "Surv")
}

#' Refuse a call to `Surv()` that has reversed intervals, which it would turn into missing values
#' @inheritParams evaluate_call
#' @noRd
check_interval_ends <- function(term, label, variables, env) {
  if (!identical(called(term), "Surv") && !identical(term[[1L]], quote(survival::Surv))) {
    return(invisible())
  }
  given <- tryCatch(error = function(error) NULL, {
    arguments <- as.list(match.call(eval(term[[1L]], env), term))[-1L]
    lapply(arguments, eval, variables, env)
  })
  if (!isTRUE(startsWith(given[["type"]] %||% "", "i"))) {
    return(invisible())
  }
  rows <- which(given[["time"]] > given[["time2"]] & (given[["event"]] %||% 3) == 3)
  if (length(rows) > 0L) {
    ends <- paste(given[["time"]][rows], "to", given[["time2"]][rows])
    abort(
      "data", "`", label, "` has an interval whose ends are reversed: ", enumerate(ends, "", 3L),
      " in row ", enumerate(rows, "", 3L), "."
    )
  }
}

#' A call of `Surv()` that reads a status as it did in the training rows
#'
#' `Surv()` takes 1 for an event, unless its rows have a 2. A later batch may have none.
#' @noRd
with_status_codes <- function(term, variables, env) {
  if (called(term) != "Surv") {
    return(term)
  }
  term <- match.call(survival::Surv, term)
  name <- utils::tail(intersect(c("time2", "event"), names(term)), 1L)
  sided <- attr(suppressWarnings(eval(term, variables, env)), "type") %in% c("right", "left")
  status <- if (sided && length(name) == 1L) eval(term[[name]], variables, env)
  if (is.numeric(status)) {
    codes <- if (any(status == 2, na.rm = TRUE)) c(1, 2) else c(0, 1)
    reader <- call(":::", as.name("leangp"), as.name("coded_status"))
    term[[name]] <- as.call(list(reader, term[[name]], codes))
  }
  term
}

#' Whether each row had its event. The terms of saved fits call this by name.
#' @param codes Numeric: those of a censored row and of an event.
#' @noRd
coded_status <- function(status, codes) {
  odd <- if (!is.logical(status)) setdiff(status, c(codes, NA))
  if (length(odd) > 0L) {
    stop("the status was coded ", paste(codes, collapse = " or "), ", but is ", odd[[1L]], " here")
  }
  if (is.logical(status)) status else status == codes[[2L]]
}
