# Registers methods for one class until the calling test ends, as another package would.
local_methods <- function(class, ..., env = parent.frame()) {
  methods <- list(...)
  table <- environment(sparse_gp)[[".__S3MethodsTable__."]]
  names(methods) <- paste0(names(methods), ".", class)
  list2env(methods, table)
  withr::defer(rm(list = names(methods), envir = table), env)
}
