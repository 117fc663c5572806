#' Describe a candidate part of the automatic kernel
#'
#' The automatic term, or `node`, lists its parts as `features`. Each part is one such record, in a
#' search-part-*.R file, and `kernel_parts()` names them all. The joint term is the Matern term in
#' all the inputs that the formula has outside any special term.
#'
#' @param turn,map_turn Numbers: the part's place in the order of trials, in general and on a map
#'   (data with at most `tuning$map_inputs` inputs). A part with `NA` is added by code of its own.
#' @param applies Function of a model: whether the part can be tried.
#' @param settings Function of that model, which gives a list of any further fields for the node.
#' @param starts Function of the model with the part, and of which of its parameters are `new`. It
#'   gives a list of guesses, from a slight change to a large one.
#' @param second_start Function of the best guess, which gives a second start. Both are optimised
#'   for a few steps, and the better one is kept.
#' @param retried Logical: whether a part that the pilot rejects is always tried again on more rows.
#' @param cost Function of the model and the `usual` cost: what the part must gain.
#' @param trim Function of a run whose kernel has the part, and of the control. It gives a run, in
#'   which the part may be simplified or dropped.
#' @param present Function of the node: whether it has the part, if `features` does not say.
#' @param columns String: the `kind` of derived columns that the part adds to the joint term.
#' @param joint Function of the joint term and the node, which changes that term.
#' @param terms Function of the node and the scales, which gives a list of further terms.
#' @param clause,describe For summaries: words that end the sentence on the joint term, and a
#'   function of the node and a fit, which gives sentences of its own.
#' @noRd
new_part <- function(turn = NA, map_turn = turn, applies = NULL, settings = function(model) NULL,
                     starts = NULL, second_start = NULL, retried = FALSE,
                     cost = function(model, usual) usual, trim = function(run, control) run,
                     present = NULL, columns = NULL, joint = function(term, node) term,
                     terms = function(node, scales) NULL, clause = NULL,
                     describe = function(node, fit) NULL) {
  as.list(environment())
}

#' A guess in which new inputs matter less than the old ones
#'
#' Relative to typical values, the new length-scales are twice the median of the old ones.
#' @noRd
longer_starts <- function(model, new) {
  table <- model$spec$parameters
  lengths <- table$role == "length" & table$tie == "lengthscale"
  stretch <- stats::median((table$value / table$typical)[lengths & !new])
  list(rescaled(model, factor_where(lengths & new, 2 * stretch)))
}

name_some <- function(names) enumerate(names, "", 4L)

node_of <- function(model) auto_node(model$spec$kernel$source)
