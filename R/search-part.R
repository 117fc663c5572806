#' Describe a candidate part of the automatic kernel
#'
#' The automatic term, or `node`, lists its parts as `features`. Each part is one such record, in a
#' file of its own, and `kernel_parts()` names them all.
#'
#' @param turn,map_turn Numbers: its place in the order of trials, and that place on a map. A part
#'   with none is added by code of its own.
#' @param applies Function of a model: whether the part can be tried.
#' @param settings Function of that model, which gives a list of any further fields for the node.
#' @param starts Function of the model with the part, and of which of its parameters are `new`. It
#'   gives a list of guesses, from a slight change to a large one.
#' @param second_start Function of the best guess, which gives another to race against it.
#' @param retried Logical: whether it is always tried again on many rows.
#' @param cost Function of the model: what the part gains by chance, beyond its parameters' share.
#' @param trim Function of the run that has kept the part and of the control, which may simplify it.
#' @param present Function of the node: whether it has the part, if `features` does not say.
#' @param columns String: the `kind` of derived columns that it gives the joint term.
#' @param joint Function of the joint term and the node, which changes that term.
#' @param terms Function of the node and the scales, which gives a list of further terms.
#' @param clause,describe For summaries: words that end the sentence on the joint term, and a
#'   function of the node and a fit, which gives sentences of its own.
#' @noRd
new_part <- function(turn = NA, map_turn = turn, applies = NULL, settings = function(model) NULL,
                     starts = NULL, second_start = NULL, retried = FALSE, cost = function(model) 0,
                     trim = function(run, control) run, present = NULL, columns = NULL,
                     joint = function(term, node) term, terms = function(node, scales) NULL,
                     clause = NULL, describe = function(node, fit) NULL) {
  as.list(environment())
}

#' A guess in which new length-scales are twice as stretched as the old ones, and so matter less
#' @noRd
longer_starts <- function(model, new) {
  table <- model$spec$parameters
  lengths <- table$role == "length" & table$tie == "lengthscale"
  stretch <- stats::median((table$value / table$typical)[lengths & !new])
  list(rescaled(model, factor_where(lengths & new, 2 * stretch)))
}

name_some <- function(names) enumerate(names, "", 4L)

node_of <- function(model) auto_node(model$spec$kernel$source)
