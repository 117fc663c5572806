# What a study compares. An entry is a list of arguments for `sparse_gp()`, which always has an
# `approx`, or else a list of the user's `rival`.

passed_arguments <- c(
  "kernel", "trend", "noise_sd", "learn", "start", "weights", "na.action", "family", "dispersion",
  "prior"
)

#' @param columns Character: the names of the data's columns.
#' @return A list of entries, named by their labels.
#' @noRd
as_entries <- function(given, columns = character()) {
  if (is.data.frame(given)) given <- expand_approximations(given)
  if (is.object(given) || is.function(given)) given <- list(given)
  if (length(given) == 0L || !is.vector(given)) reject("approximations", "a list or a grid", given)
  entries <- lapply(given, as_entry, columns)
  labels <- names(given) %||% character(length(given))
  labels[labels == ""] <- vapply(entries[labels == ""], entry_label, "")
  stats::setNames(entries, make.unique(labels, " #"))
}

as_entry <- function(given, columns) {
  if (is.function(given) && length(formals(args(given))) > 0L && !makes_family(given)) {
    return(list(rival = given))
  }
  if (is.function(given)) given <- given()
  roles <- c(gp_kernel = "kernel", formula = "formula", family = "family", gp_family = "family")
  role <- c(roles[intersect(class(given), names(roles))], "approx")[[1L]]
  entry <- if (is.list(given) && !is.object(given)) given else stats::setNames(list(given), role)
  allowed <- c("formula", "approx", setdiff(passed_arguments, "weights"))
  if (length(entry) > 0L && !all((names(entry) %||% "") %in% allowed)) {
    abort("argument", "A list to compare may hold only ", enumerate(allowed, most = 20L), ".")
  }
  entry$approx <- as_approx(entry$approx %||% "auto")
  lean_arguments(entry, columns)
}

makes_family <- function(fun) any(vapply(family_makers(), identical, NA, fun))

entry_label <- function(entry) {
  if (!is.null(entry$rival)) {
    return("rival")
  }
  approx <- entry$approx
  rule <- setdiff(Filter(is_string, approx[c("inducing", "rows")]), "kmeans")
  family <- entry[["family"]]
  others <- entry[!names(entry) %in% c("approx", "family", "start")]
  parts <- c(
    if (length(entry) == 1L || !inherits(approx, "approx_auto")) c(format(approx), rule),
    if (!is.null(family)) suppressMessages(as_likelihood(family))$label,
    vapply(others, function(value) {
      if (inherits(value, "gp_kernel")) format(value) else substr(deparse1(value), 1L, 60L)
    }, "")
  )
  paste(parts, collapse = ", ")
}

expand_approximations <- function(grid) {
  if (is.null(grid[["approx"]])) abort("argument", "A grid needs a column `approx` of names.")
  grid <- lapply(grid, function(column) if (is.factor(column)) as.character(column) else column)
  makers <- lapply(grid$approx, approx_maker)
  unknown <- setdiff(names(grid), c("approx", unlist(lapply(makers, argument_names))))
  if (length(unknown) > 0L) {
    abort("argument", "No approximation in the grid takes ", enumerate(unknown), ".")
  }
  unique(lapply(seq_along(makers), function(row) {
    settings <- lapply(grid[intersect(names(grid), argument_names(makers[[row]]))], `[[`, row)
    do.call(makers[[row]], Filter(Negate(anyNA), settings))
  }))
}

approx_maker <- function(name) getExportedValue("leangp", paste0("approx_", as_approx(name)$name))

argument_names <- function(fun) names(formals(fun))

#' Refuse entries whose scores could not be compared
#' @noRd
check_entries <- function(entries, formula, shared) {
  for (entry in entries) {
    if (!identical((entry[["formula"]] %||% formula)[[2L]], formula[[2L]])) {
      abort("argument", "All formulas must have the response `", deparse1(formula[[2L]]), "`.")
    }
    if (shared && is.null(entry$rival) && length(entry) > 1L) {
      abort("argument", "With `shared`, the fits can differ only in their approximations.")
    }
  }
}

# Values, rather than expressions, so that they can travel to workers.
study_arguments <- function(formula, data, control, dots, env, ...) {
  dots <- as.list(dots)[-1L]
  labels <- names(dots) %||% character(length(dots))
  if (!all(labels %in% passed_arguments)) {
    abort(
      "argument", "Only these are passed to `sparse_gp()`: ",
      enumerate(passed_arguments, most = 10L), "."
    )
  }
  control[c("cluster", "progress")] <- list(NULL, FALSE)
  arguments <- list(formula = formula, data = data, control = control)
  for (i in seq_along(dots)) {
    label <- labels[[i]]
    arguments[[label]] <- if (label == "weights") eval(dots[[i]], data, env) else ...elt(i)
  }
  lean_arguments(arguments, names(data))
}

lean_arguments <- function(arguments, columns) {
  arguments$start <- as_start(arguments[["start"]])
  lapply(arguments, function(value) {
    if (inherits(value, "formula")) lean_formula(value, columns) else value
  })
}

lean_formula <- function(formula, columns) {
  captured <- capture_symbols(setdiff(all.names(formula), columns), environment(formula))
  structure(formula, .Environment = captured_environment(captured))
}
