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

#' A value in which each function and formula is its code, with the values that the code finds
#' @param columns Character: names of columns, which hide any such variables in the workspace.
#' @param seen Character: the names that are already being followed, which ends recursion.
#' @noRd
with_captures <- function(value, columns = NULL, seen = character()) {
  if (is.list(value) && !is.data.frame(value)) {
    return(`attributes<-`(lapply(unclass(value), with_captures, columns, seen), attributes(value)))
  }
  env <- if (is.function(value) || inherits(value, "formula")) environment(value)
  if (is.null(env) || isNamespace(env)) {
    return(value)
  }
  free <- if (is.function(value)) free_symbols(value) else all.names(value)
  found <- capture_symbols(sort(free, method = "radix"), env, seen)$values
  for (name in intersect(columns, names(found))) {
    if (identical(get0(name, env), get0(name, globalenv()))) found[[name]] <- NULL
  }
  list(value, unname(Map(function(own, name) {
    with_captures(own, columns, c(seen, name))
  }, found, names(found))))
}
