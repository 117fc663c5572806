# What a study compares. An entry is a list of arguments for `sparse_gp()`, which always has an
# `approx`, or else a list of the user's `rival` and perhaps its size `m`. Either has `shared`.

#' @param study List, as in `new_design()`.
#' @return A list of entries, named by their labels.
#' @noRd
as_entries <- function(given, study = list(shared = FALSE)) {
  if (is.data.frame(given)) given <- expand_approximations(given)
  if (is.object(given) || is.function(given) || is_sized_rival(given)) given <- list(given)
  if (length(given) == 0L || !is.vector(given)) reject("approximations", "a list or a grid", given)
  labels <- names(given) %||% character(length(given))
  entries <- lapply(given, as_entry, study)
  for (entry in entries) check_entry(entry, study)
  mixed <- any(vapply(entries, `[[`, NA, "shared") != study$shared)
  labels[labels == ""] <- vapply(entries[labels == ""], entry_label, "", study, mixed)
  entries <- do.call(c, unname(Map(entry_sizes, entries, labels)))
  stats::setNames(entries, make.unique(names(entries), " #"))
}

as_entry <- function(given, study) {
  if (is.function(given) && length(argument_names(given)) > 0L && !makes_family(given)) {
    given <- list(rival = given)
  }
  if (is.function(given)) given <- given()
  roles <- c(gp_kernel = "kernel", formula = "formula", family = "family", gp_family = "family")
  role <- c(roles[intersect(class(given), names(roles))], "approx")[[1L]]
  entry <- if (is.list(given) && !is.object(given)) given else stats::setNames(list(given), role)
  allowed <- if (is_rival(entry)) c("rival", "m", "size", "shared") else entry_fields
  if (length(entry) > 0L && !all((names(entry) %||% "") %in% allowed)) {
    abort("argument", "A list to compare may hold only ", enumerate(allowed, most = 20L), ".")
  }
  shared <- entry[["shared"]] %||% study$shared
  entry$shared <- NULL
  if (is_rival(entry)) {
    names(entry)[names(entry) == "size"] <- "m"
  } else {
    entry$approx <- as_approx(entry$approx %||% "auto")
    entry <- lean_arguments(entry, names(study$arguments$data))
  }
  c(entry, list(shared = check_flag(shared)))
}

makes_family <- function(fun) any(vapply(family_makers(), identical, NA, fun))

#' A named list of one entry, or of a rival at each of its sizes
#' @noRd
entry_sizes <- function(entry, label) {
  sizes <- entry[["m"]]
  if (is.null(sizes)) {
    return(stats::setNames(list(entry), label))
  }
  entries <- lapply(sizes, function(m) replace(entry, "m", check_positive(m)))
  stats::setNames(entries, paste0(label, " (m = ", vapply(sizes, format_count, ""), ")"))
}

#' Refuse an entry whose scores could not be compared, or that could not be run
#' @noRd
check_entry <- function(entry, study) {
  response <- study$arguments$formula[[2L]]
  if (!identical(entry[["formula"]][[2L]] %||% response, response)) {
    abort("argument", "All formulas must have the response `", deparse1(response), "`.")
  }
  if (is_rival(entry)) {
    return(check_rival(entry))
  }
  groups_to_learn(entry$approx, entry[["learn"]], FALSE, FALSE)
  if (entry$shared && !all(names(entry) %in% c("approx", "learn", "shared"))) {
    abort("argument", "With `shared`, the fits can differ only in their approximations.")
  }
}

#' Add entries to a study's, unless it has them
#' @return A list of all the `entries`, and the `labels` that the `new` ones have among them.
#' @noRd
join_entries <- function(entries, new, study) {
  labels <- names(new)
  for (k in seq_along(new)) {
    named <- entries[sub(" #[0-9]+$", "", names(entries)) == sub(" #[0-9]+$", "", labels[[k]])]
    same <- names(which(vapply(named, identity_of, "", study) == identity_of(new[[k]], study)))
    labels[[k]] <- c(same, utils::tail(make.unique(c(names(entries), labels[[k]]), " #"), 1L))[[1L]]
    entries[[labels[[k]]]] <- new[[k]]
  }
  list(entries = entries, labels = labels)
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

check_one_response <- function(study, entries) {
  y <- study_response(study, study$arguments$data)
  families <- c(study$arguments["family"], lapply(entries, `[[`, "family"))
  binomial <- vapply(families, function(family) {
    !identical(family, "auto") && is_classifier(suppressMessages(as_likelihood(family)))
  }, NA)
  if (NCOL(y) > 1L && !inherits(y, "Surv") && !any(binomial)) {
    abort("unsupported", "A study scores one response. Make a study for each, or give a `family`.")
  }
}
