#' Add to a comparison study
#'
#' Fits further models (entries) on a study's existing splits into training and test rows, or its
#' existing entries on further splits. Nothing that the study already holds is fitted again. With no
#' other argument, it finishes a study that was interrupted.
#'
#' @param object A result of [compare_approx()]. If you have filtered it, only the entries and
#'   splits that remain are extended.
#' @param approximations Further entries, as in [compare_approx()]. Any that the study already has
#'   are skipped.
#' @param repeats Integer: the total number of repeats, including those already run.
#' @param ... Not used. The data and the other settings cannot change.
#' @inheritParams compare_approx
#' @return The study, with the new rows.
#' @examples
#' study <- compare_approx(waiting ~ eruptions, faithful, approx_dtc(3), repeats = 2)
#' summary(update(study, list("exact"), repeats = 4))
#' @export
update.gp_comparison <- function(object, approximations = NULL, repeats = NULL, ...,
                                 control = NULL, checkpoint = NULL) {
  check_dots_empty(...)
  designs <- attr(object, "design")[["sets"]]
  if (!is.null(designs)) {
    return(update_data_sets(object, designs, checkpoint, function(part, checkpoint) {
      update(part, approximations, repeats, control = control, checkpoint = checkpoint)
    }))
  }
  design <- design_of(object)
  known <- length(design$splits)
  labels <- if (design$unfinished) names(design$entries) else unique(object$approx)
  if (!is.null(approximations)) {
    added <- join_entries(design$entries, as_entries(approximations, design$study), design$study)
    design$entries <- added$entries
    labels <- union(labels, added$labels)
  }
  repeats <- check_count(repeats %||% design$repeats, design$repeats)
  journal <- open_checkpoint(checkpoint, design)
  design <- with_repeats(design, repeats, journal$splits)
  splits <- seq_along(design$splits)
  sizes <- lengths(lapply(design$splits, `[[`, "train"))
  wanted <- is.null(design$study[["n_train"]]) | sizes %in% object$n_train
  splits <- splits[(splits > known & wanted) | splits %in% object$split | design$unfinished]
  jobs <- expand.grid(entry = match(labels, names(design$entries)), split = splits)
  done <- paste(jobs$entry, jobs$split) %in%
    paste(match(object$approx, names(design$entries)), object$split)
  if (all(done)) {
    inform("size", "The study already has all those fits. `repeats` includes earlier repeats.")
    return(object)
  }
  own <- gp_control(threads = design$study$arguments$control$threads)
  found <- run_study(design, jobs[!done, ], as_control(control %||% own), journal)
  table <- if (nrow(object) > 0L) bind_studies(object, found$table) else found$table
  new_comparison(table[order(table$split, match(table$approx, labels)), ], found$design)
}

design_of <- function(study) {
  design <- migrate_parts(attr(study, "design"))
  ids <- vapply(design$splits, `[[`, "", "id")
  whole <- all(c("approx", "split", "split_id") %in% names(study)) && !is.null(design) &&
    all(study$approx %in% names(design$entries)) && identical(ids[study$split], study$split_id)
  whole <- whole || nrow(study) == 0L && isTRUE(design$unfinished)
  if (!whole) {
    abort(
      "unsupported", "`update()` needs the rows of one study, with their columns and labels as ",
      "`compare_approx()` gave them. Update a study before you rename it or bind it to another."
    )
  }
  design
}
