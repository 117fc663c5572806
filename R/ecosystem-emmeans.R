# emmeans wants each row of its grid as a combination of some coefficients. Where the population's
# function is only a trend, those are the trend's. Otherwise they are estimates at the grid's rows.

#' @exportS3Method emmeans::emm_basis
emm_basis.sparse_gp <- function(object, trms, xlev, grid, ..., mode = NULL, component = NULL,
                                vcov. = NULL, # nolint: object_name_linter.
                                lin.pred = FALSE, lmer.df = NULL) {
  refused <- list(rescale = c(0, 1), re.form = NA, unconditional = FALSE, freq = FALSE)
  check_unused(..., .only = refused, .idle = ...names())
  fit <- check_fit(object)
  question <- grid_question(fit, mode, component)
  method <- grid_df(lmer.df %||% if (!is_named_mode(fit)) mode)
  size <- nrow(grid) * max(length(likelihood_of(fit)$levels), 1L)
  fit <- grid_fit(fit)
  table <- grid_table(fit, grid)
  # emmeans adds the offset itself, which is right only on the link's scale.
  if (!question %in% c("response", "cmean", "prob0")) fit <- with_grid_offset(fit, question, 0)
  part <- if (question == "zi") fit$sides$zero else if (question == "link") fit
  if (!is.null(part) && is_trend_alone(part)) {
    basis <- trend_basis_at(part, table, vcov., object)
  } else {
    if (!is.null(vcov.)) abort("argument", "`vcov.` is only for a fit whose means are a trend.")
    # Only counterfactuals call again with other rows, and they expect the same coefficients.
    if (!"misc" %in% ...names()) refuse_counterfactuals()
    check_memory(6 * size^2, "The covariance of the grid", "fewer values in `at`", fit$control)
    basis <- rows_basis(fit, table, question)
  }
  # emmeans keeps these for its averages, which have other coefficients.
  if (length(given_to(emmeans::ref_grid, "counterfactuals")) > 0L) {
    basis$dfargs <- list(most = min(trend_df(fit), na.rm = TRUE))
  }
  if (method == "asymptotic") basis$dfargs <- list(most = Inf)
  basis$misc <- grid_labels(fit, question, mode, check_flag(lin.pred))
  c(basis, dffun = contrast_df)
}

refuse_counterfactuals <- function() {
  abort(
    "unsupported", "`counterfactuals` needs a fit whose means are a trend. Use ",
    "`marginaleffects::avg_predictions(variables = )`."
  )
}

# lme4's `mode` chooses the degrees of freedom.
grid_df <- function(method) {
  methods <- c("satterthwaite", "asymptotic")
  check_choice(tolower(method %||% methods[[1L]]), methods, "mode")
}

is_trend_alone <- function(fit) {
  levelless <- fit$blueprint$asked$levelless
  grouped <- has_only_groups(fit$blueprint) && all(vapply(fitted_groups(fit), function(term) {
    any(term$groups %in% levelless)
  }, NA))
  (lacks_kernel(fit$scales) || grouped) && length(fit$trend$centre) > 0L
}

#' The basis of the trend's coefficients
#' @param covariance The user's `vcov.`, for the whole `object`.
#' @noRd
trend_basis_at <- function(fit, table, covariance, object) {
  rows <- encode_new(fit$blueprint, table)
  kept <- fit$blueprint$trend_kept
  x <- matrix(0, nrow(rows$h), length(kept), dimnames = list(NULL, fit$blueprint$trend_names))
  x[, kept] <- rows$h
  null <- matrix(NA)
  if (!all(kept)) {
    x[, !kept] <- rows$aliased
    null <- diag(length(kept))[, !kept, drop = FALSE]
    null[kept, ] <- -trend_aliases(fit)$map
    null <- qr.Q(qr(null))
  }
  estimates <- trend_estimates(fit, given_covariance(covariance, object))
  list(
    X = fill_rows(x, rows$complete), bhat = unname(coef(fit)), V = estimates$covariance,
    nbasis = null, dfargs = estimates
  )
}

#' The `misc` of a basis: how emmeans is to label and transform its estimates
#' @param linear Logical: pscl's `lin.pred`.
#' @noRd
grid_labels <- function(fit, question, mode, linear) {
  likelihood <- likelihood_of(fit)
  levels <- likelihood$levels
  response <- fit$blueprint$response
  misc <- switch(question,
    link = link_labels(likelihood),
    zi = list(tran = "logit", inv.lbl = "prob"),
    disp = list(tran = "log", inv.lbl = likelihood$scale$name),
    classes = list(tran = "log", inv.lbl = "e^y", ylevs = stats::setNames(list(levels), response)),
    cuts = list(
      tran = "logit", inv.lbl = "cumprob", offset.mult = -1, respName = response,
      ylevs = list(cut = paste(levels[-length(levels)], levels[-1L], sep = "|"))
    ),
    list(postGridHook = offset_hook(fit, question))
  )
  if (question == "classes" && !identical(mode, "latent")) misc$postGridHook <- ".multinom.postGrid"
  if (question == "cuts" && check_choice(mode, ordinal_modes) != "linear.predictor") {
    misc[c("mode", "postGridHook")] <- list(check_choice(mode, ordinal_modes), ".clm.postGrid")
  }
  if (likelihood$zeros != "none" && question %in% c("link", "zi")) {
    if (question == "link") misc$initMesg <- "Results are for the count or amount, zeros apart"
    if (!is.null(mode) && !linear) misc$postGridHook <- function(grid, ...) emmeans::regrid(grid)
  }
  if (!is.null(misc$postGridHook)) misc$postGridHook <- with_inner_offset(misc$postGridHook)
  # sigma() is otherwise no sd on the link's scale, for adjusting bias or predicting.
  plain <- question == "link" && identical(likelihood$density, "normal") && !likelihood$varies
  c(misc, if (!plain) list(sigma = NA))
}

link_labels <- function(likelihood) {
  label <- if (is_classifier(likelihood)) "prob" else "response"
  if (likelihood$name == "poisson") label <- "rate"
  link <- likelihood$link
  if (link == "Box-Cox" && power_of(likelihood) == 0) link <- "log"
  if (link == "Box-Cox") {
    name <- paste0("Box-Cox (lambda = ", signif(power_of(likelihood), 3L), ")")
    link <- c(link_functions(likelihood), name = name, valideta = function(eta) TRUE)
  }
  if (has_classes(likelihood) || identical(link, "identity")) {
    return(list())
  }
  list(tran = link, inv.lbl = label)
}

#' Make the hook that puts the user's `offset` inside a quantity, rather than adding it
#' @noRd
offset_hook <- function(fit, question) {
  function(grid, ...) {
    if (length(grid@roles$nuisance) > 0L) check_only(TRUE, NULL, "nuisance")
    table <- grid_table(fit, grid@grid)
    offset <- grid@grid[[".offset."]] %||% 0
    if (any(abs(offset - encode_new(fit$blueprint, table)$offset) > 1e-10)) {
      basis <- rows_basis(with_grid_offset(fit, question, offset[[1L]]), table, question)
      slots <- c(linfct = "X", bhat = "bhat", V = "V", nbasis = "nbasis", dfargs = "dfargs")
      for (name in names(slots)) attr(grid, name) <- basis[[slots[[name]]]]
    }
    grid@grid[[".offset."]] <- NULL
    grid
  }
}

#' Make a hook that leaves the link's scale obey the `offset` of a call of `emmeans()`
#'
#' emmeans does not pass that argument on, but adds it to the means afterwards. That is right only
#' if it is zero, and the grid's own offset has been left out.
#' @param hook A function, or the name of one of emmeans' own.
#' @noRd
with_inner_offset <- function(hook) {
  if (is.character(hook)) hook <- get(hook, asNamespace("emmeans"))
  function(grid, ...) {
    for (offset in given_to(emmeans::emmeans, "offset")) {
      if (any(offset != 0)) {
        abort("argument", "On this scale, give `offset` to `ref_grid()`, or its variable in `at`.")
      }
      grid@grid[[".offset."]] <- NULL
    }
    hook(grid, ...)
  }
}

#' A list of the values of one argument in the calls of a function that are under way
#' @noRd
given_to <- function(caller, name) {
  calls <- Filter(function(k) identical(sys.function(k), caller), seq_len(sys.nframe()))
  frames <- Filter(function(frame) {
    exists(name, frame, inherits = FALSE) && !eval(call("missing", name), frame)
  }, lapply(calls, sys.frame))
  lapply(frames, `[[`, name)
}
