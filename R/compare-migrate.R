# Studies that were saved by earlier releases. This is apart from fit-migrate.R because studies lie
# in a higher layer than fits.

#' A study's table with the columns by which its fits are paired
#'
#' Beside fits of formats 1 and 2, a study kept what it needed for that in attributes. In format 1
#' the test rows were not numbered, and every entry had the same ones.
#' @return A plain data frame.
#' @noRd
migrate_study <- function(study) {
  table <- as.data.frame(study)
  ratio <- attr(study, "test_ratio")
  if (is.null(ratio) || !is.null(table[["split_id"]])) {
    return(table)
  }
  table[c("split_id", "n_test", "n_train")] <- list(table$split, ratio, 1)
  table$row_scores <- lapply(table$approx, function(label) {
    scores <- attr(study, "row_scores")[[label]]
    rows <- as.integer(rownames(scores) %||% seq_len(NROW(scores)))
    if (!is.null(scores)) kept_scores(scores, rows)
  })
  table
}

#' A study's design, or a checkpoint's record, with families and starts in their present shapes
#' @noRd
migrate_parts <- function(value) {
  if (inherits(value, "gp_family")) {
    return(if (is.null(value[["zeros"]])) asked_family(value[["asked"]] %||% value) else value)
  }
  if (inherits(value, "gp_start")) {
    if (!is.null(value$family$name)) value$family$name <- unwrapped_name(value$family$name)
    value$sides$zero <- value[["zero"]] %||% value$sides$zero
    value$zero <- NULL
    return(value)
  }
  if (is.list(value) && !is.object(value)) value[] <- lapply(value, migrate_parts)
  value
}

#' A family with the fields that it had in format 3, by which checkpoints know it
#' @noRd
family_identity <- function(family, prefix = NULL) {
  if (is.null(family[["zeros"]])) {
    return(family)
  }
  own <- switch(family$name,
    student = list(heavy = TRUE),
    tweedie = list(has_zeros = TRUE),
    weibull = list(errors = "extreme")
  )
  own <- c(only_fields(unclass(family), c("size", "precision", "df", "power", "lambda")), own)
  if (family$zeros != "none") {
    hurdle <- family$zeros == "hurdle"
    part <- revise(family, zeros = "none", label = sub("^[^ ]+ ", "", family$label))
    if (!part$discrete) part$wanted <- if (part$conjugate) positive_amount else "positive"
    part <- family_identity(part, if (!hurdle) "inflated_" else if (family$truncated) "truncated_")
    own <- list(part = c(part, if (!hurdle) list(moves_odds = TRUE)), zero = family$zero)
    name <- if (hurdle) "hurdle" else "inflated_counts"
    family[c("name", "counts_rows", "conjugate")] <- list(name, TRUE, FALSE)
  }
  family$name <- paste0(prefix, family$name)
  c(
    family[c("name", "label", "link", "wanted", "discrete", "counts_rows", "conjugate")],
    list(sides = character()),
    family[c("levels", "codes", "latents", "values", "floor", "interval_df", "threads")], own
  )
}

study_digest <- function(value) {
  digest_of(value, function(part) if (inherits(part, "gp_family")) family_identity(part) else part)
}

#' The records of a first-version checkpoint, with today's `header` and `keys` if they are this
#' study's
#'
#' Its digests took functions by their code alone.
#' @noRd
migrate_checkpoint <- function(records, header, keys, study, design) {
  study$test_weights <- NULL
  if (!identical(records[[1L]]$study, study_digest(list(study, design$division)))) {
    return(records)
  }
  entries <- design$entries
  old <- paste(names(entries), vapply(entries, study_digest, ""), design$study$all_shared)
  c(list(header), lapply(records[-1L], function(record) {
    own <- if (record$kind == "results") which(startsWith(record$key, paste0(old, " ")))
    if (length(own) == 1L) record$key <- paste(keys[[own]], sub(".* ", "", record$key))
    record
  }))
}
