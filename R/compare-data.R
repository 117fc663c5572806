# A study of several data sets is a study of each, bound together. Its design holds theirs as
# `sets`.

is_data_list <- function(data) {
  listed <- is.list(data) && !is.object(data) && length(data) > 0L &&
    all(vapply(data, function(own) is.data.frame(as_sf_table(own)), NA))
  labels <- names(data) %||% ""
  if (listed && (anyDuplicated(labels) || !all(nzchar(labels)))) {
    abort("argument", "Give each data set a name of its own.")
  }
  listed
}

#' One data set's value of an argument, which may be a list with an element for each
#' @noRd
for_data <- function(value, name, names) {
  listed <- is.list(value) && !is.object(value) && any(names(value) %in% names)
  if (listed && !name %in% names(value)) abort("argument", "A list has nothing for `", name, "`.")
  if (listed) value[[name]] else value
}

#' Run a study for each of some designs, and bind them. An interrupt keeps what is done.
#' @param run Function of a data set's name and its checkpoint, which gives a study.
#' @noRd
over_data_sets <- function(designs, checkpoint, run) {
  if (!is.null(checkpoint) && !is_string(checkpoint)) reject("checkpoint", "a string", checkpoint)
  studies <- list()
  labels <- stats::setNames(make.names(names(designs), TRUE), names(designs))
  for (name in names(designs)) {
    path <- if (!is.null(checkpoint)) paste0(checkpoint, "-", labels[[name]])
    study <- tryCatch(run(name, path), interrupt = function(condition) {
      if (length(studies) == 0L) stop(condition)
      warn("unfinished", "The study stopped before `", name, "`. `update()` will finish it.")
      NULL
    })
    if (is.null(study)) break
    designs[[name]] <- attr(study, "design")
    study$data <- rep(name, nrow(study))
    studies[[name]] <- study
    if (designs[[name]]$unfinished) break
  }
  for (name in setdiff(names(designs), names(studies))) {
    designs[[name]] <- with_repeats(designs[[name]], designs[[1L]]$repeats)
    designs[[name]]$unfinished <- TRUE
  }
  table <- do.call(rbind, unname(studies))
  design <- list(study = only_fields(designs[[1L]]$study, c("level", "maximise")), sets = designs)
  new_comparison(as.data.frame(table)[union("data", names(table))], design)
}

#' @param extend Function of one data set's study and its checkpoint, which updates it.
#' @noRd
update_data_sets <- function(study, designs, checkpoint, extend) {
  if (is.null(study[["data"]])) abort("unsupported", "`update()` needs the study's column `data`.")
  kept <- names(designs) %in% study$data | vapply(designs, `[[`, NA, "unfinished")
  own <- function(name) {
    part <- study[study$data == name, names(study) != "data"]
    structure(part, design = designs[[name]])
  }
  found <- over_data_sets(designs[kept], checkpoint, function(name, path) extend(own(name), path))
  # After an interrupt, the later data sets keep what they had.
  later <- study[!study$data %in% found$data, ]
  if (nrow(later) > 0L) rbind(found, later) else found
}

# Studies may differ in their scores, and in whether they name their data or training sizes.
#' @export
rbind.gp_comparison <- function(..., deparse.level = 1) { # nolint: object_name_linter.
  studies <- Filter(length, list(...))
  tables <- lapply(studies, migrate_study)
  names <- unique(unlist(lapply(tables, names)))
  tables <- lapply(unname(tables), function(table) {
    for (name in setdiff(names, names(table))) table[[name]] <- rep(NA, nrow(table))
    table[names]
  })
  table <- do.call(rbind, tables)
  design <- attr(studies[[1L]], "design")
  maximise <- unlist(lapply(studies, attr, "maximise"))
  structure(table, class = c("gp_comparison", "data.frame"), design = design, maximise = maximise)
}
