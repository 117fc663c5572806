#' Copy what expressions need from their environment, and nothing else
#'
#' A formula's environment may hold anything, and a fresh session has none of it. Constants and the
#' user's functions are copied. A package's functions are recorded by the package's name.
#'
#' @param symbols Character: the names to look for.
#' @param env Environment in which to look.
#' @param seen Character: functions that are already being copied, which ends recursion.
#' @return A list of `values` and `packages`, each named by symbol.
#' @noRd
capture_symbols <- function(symbols, env, seen = character()) {
  captured <- list(values = list(), packages = character())
  for (symbol in setdiff(symbols, c(seen, "..."))) {
    value <- tryCatch(get0(symbol, env), error = function(error) NULL)
    if (is.null(value) || identical(value, get0(symbol, baseenv()))) next
    home <- if (is.function(value)) environment(value)
    # A package such as terra may have made a generic of a function such as `scale()`.
    owner <- if (isS4(value)) attr(value, "package")
    if (!is.null(home) && isTRUE(owner %in% loadedNamespaces())) {
      home <- asNamespace(owner)
      value <- get0(symbol, home)
    }
    if (isNamespace(home) && identical(value, get0(symbol, home))) {
      captured$packages[[symbol]] <- getNamespaceName(home)[[1L]]
      next
    }
    captured$values[[symbol]] <- if (is.null(home) || isNamespace(home)) {
      value
    } else {
      lean_function(value, symbol, seen)
    }
  }
  captured
}

#' A user's function that can be saved, or sent to a worker, with just what it needs
#' @noRd
portable_function <- function(fun) {
  packaged <- is.primitive(fun) || isNamespace(environment(fun))
  if (packaged) fun else lean_function(fun, ".self", character())
}

lean_function <- function(fun, name, seen) {
  fun <- utils::removeSource(fun)
  env <- captured_environment(capture_symbols(free_symbols(fun), environment(fun), c(seen, name)))
  environment(fun) <- env
  assign(name, fun, env)
  fun
}

#' The environment in which captured expressions are evaluated
#' @param captured List from `capture_symbols()`.
#' @noRd
captured_environment <- function(captured) {
  env <- list2env(captured$values, parent = globalenv())
  for (symbol in names(captured$packages)) {
    env[[symbol]] <- get(symbol, asNamespace(captured$packages[[symbol]]))
  }
  env
}

free_symbols <- function(fun) globals::findGlobals(fun, method = "ordered", dotdotdot = "ignore")
