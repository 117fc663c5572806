#' Errors, warnings and messages
#'
#' Each error, warning and message has a class `leangp_<type>_<kind>`, such as `leangp_error_size`,
#' and the broader class `leangp_<type>`. Catch them with [tryCatch()], or silence one kind with the
#' `classes` argument of [suppressWarnings()].
#'
#' | Error | Cause |
#' |---|---|
#' | `argument`, `formula`, `kernel` | That part of the call is invalid |
#' | `column` | A column is absent, has the wrong type, or seems to have been read incorrectly |
#' | `level` | A factor has a level that was not in the training data |
#' | `crs` | The new data's coordinate reference system cannot be matched to the fit's |
#' | `data` | Values are infinite or impossible, lengths differ, or no rows are left |
#' | `size` | The work needs too much memory; the fields `needed` and `limit` are in gigabytes |
#' | `singular` | A covariance cannot be factored, even with more noise |
#' | `convergence` | Conjugate gradients have not found the variances that were asked for |
#' | `unsupported` | The approximation or model does not support the request |
#' | `damaged`, `version` | A fit has been altered, or comes from a later release |
#' | `worker` | A cluster's worker has failed; see [last_start()] |
#' | `exhausted` | [gp_propose()] has too few runs left to choose from |
#' | `unfinished` | [gp_optimise()] was cut short under `options(warn = 2)` |
#' | `shard` | The file of [gp_shards()] named in the field `file` cannot be used |
#'
#' | Warning | Cause |
#' |---|---|
#' | `convergence`, `noise_collapsed`, `all_noise`, `constant` | The fit may be poor |
#' | `overdispersion`, `weights`, `overlap` | The results would mislead; see [gp_check()] |
#' | `unidentified` | The data do not determine a trend, a group's sd, a zero part or a dispersion |
#' | `estimable` | The data do not determine the trend at some new rows |
#' | `argument` | A method ignores that argument |
#' | `column`, `term` | A predictor may not be what was meant |
#' | `crs` | Some new points cannot be transformed to the fit's coordinate reference system |
#' | `outlier` | The responses in the field `rows` lie extremely far from the rest |
#' | `tolerance` | Conjugate gradients stopped before reaching their tolerance |
#' | `anchors` | The marginaleffects package would give standard errors that are too small |
#' | `loo` | A row cannot be predicted from the others |
#' | `unfinished`, `unpaired` | A study or search was cut short, or compared models share no split |
#'
#' The kinds of message are `progress`, `size` (fewer points, fits or runs than asked for),
#' `jitter`, `refit`, `empty_rows`, `noise`, `formula`, `family` and `link`.
#'
#' @examples
#' tryCatch(sparse_gp(Height ~ Width, trees), leangp_error_column = conditionMessage)
#' @name leangp-conditions
NULL

#' Signal a classed condition
#'
#' Each condition has the classes `leangp_<type>_<kind>` and `leangp_<type>`.
#'
#' @param kind String: the cause, as listed in `?leangp-conditions`.
#' @param ... Pieces of the message, pasted together.
#' @param fields Named list of values that a handler can read.
#' @noRd
abort <- function(kind, ..., fields = list()) {
  stop(new_condition("error", kind, paste0(...), fields))
}

warn <- function(kind, ..., fields = list()) {
  warning(new_condition("warning", kind, paste0(...), fields))
}

inform <- function(kind, ..., fields = list()) {
  message(new_condition("message", kind, paste0(..., "\n"), fields))
}

new_condition <- function(type, kind, text, fields) {
  family <- paste0("leangp_", type)
  structure(
    c(list(message = text, call = NULL), fields),
    class = c(paste0(family, "_", kind), family, type, "condition")
  )
}

#' List values in a message
#'
#' @param values Vector to show.
#' @param quote String put on both sides of each value.
#' @param most Integer: values beyond this many are only counted.
#' @return A string.
#' @noRd
enumerate <- function(values, quote = "`", most = 5L) {
  shown <- paste0(quote, utils::head(values, most), quote, collapse = ", ")
  hidden <- length(values) - most
  if (hidden > 0L) paste0(shown, " and ", hidden, " more") else shown
}

format_count <- function(count) {
  format(count, big.mark = ",", decimal.mark = ".", scientific = FALSE, trim = TRUE)
}

unless_singular <- function(work, otherwise = NULL) {
  tryCatch(work, leangp_error_singular = function(error) otherwise)
}

quietly <- function(work) suppressWarnings(suppressMessages(work), classes = "leangp_warning")

#' Refuse a fit unless each of its named parts is whole
#' @param ... Logical, by the part's name.
#' @noRd
check_whole <- function(...) {
  if (!isTRUE(all(...))) {
    damaged <- names(Filter(Negate(isTRUE), c(...)))
    abort("damaged", "The fit is damaged in ", enumerate(damaged), ". Fit it again.")
  }
}

#' Run `work` quietly
#' @return A list: whether it `failed`, and the `message` of its error and warnings, or `NA`.
#' @noRd
collect_conditions <- function(work) {
  texts <- character()
  note <- function(condition) texts <<- union(texts, conditionMessage(condition))
  failed <- tryCatch(error = function(error) length(note(error)) > 0L, {
    withCallingHandlers(suppressMessages(work), warning = function(warning) {
      note(warning)
      invokeRestart("muffleWarning")
    })
    FALSE
  })
  text <- if (length(texts) > 0L) paste(texts, collapse = " ") else NA_character_
  list(failed = failed, message = text)
}
