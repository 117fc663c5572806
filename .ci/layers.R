# Checks that the R layer's calls run only downwards, and that no files call each other in a circle.
# Run it from the package's folder.

# From the bottom up: the starts of the names of each layer's files.
layers <- list(
  support = c(
    "check", "clustering", "conditions", "conjugate", "control", "core", "factor", "loss", "memory",
    "neighbours", "pool", "progress", "random", "threads", "values"
  ),
  frame = "frame",
  spec = c("family", "kernel", "likelihood", "parameters", "prior", "scales", "spec", "trend"),
  model = c("model", "solved"),
  rows = c("rows", "shards"),
  evaluation = "evaluate",
  learner = "learner",
  approximations = c("approx", "selection"),
  search = "search",
  fit = c("fit", "sparse-gp"),
  verbs = c(
    "add", "anova", "average", "confint", "decide", "derivatives", "draws", "estimates",
    "forecast", "gp", "importance", "lasso", "loo", "methods", "optimise", "predict",
    "propose", "responses", "scores", "simulate", "sobol", "space", "summary", "zeros"
  ),
  adapters = c("compare", "ecosystem", "figure", "leangp", "plot")
)

layer_of <- function(file) {
  starts <- unlist(layers)
  found <- which(startsWith(file, starts))
  if (length(found) != 1L) stop("Give R/", file, " one layer in .ci/layers.R.", call. = FALSE)
  rep(seq_along(layers), lengths(layers))[[found]]
}

files <- setdiff(list.files("R", "[.]R$"), "RcppExports.R")
definitions <- lapply(file.path("R", files), function(file) {
  Filter(function(code) is.call(code) && identical(code[[1L]], quote(`<-`)), as.list(parse(file)))
})
home <- rep(files, lengths(definitions))
definitions <- do.call(c, definitions)
names(home) <- vapply(definitions, function(code) as.character(code[[2L]]), "")
twice <- names(home)[duplicated(names(home))]
if (length(twice) > 0L) stop("R/ defines these twice: ", toString(twice), call. = FALSE)
twice <- names(home)[duplicated(names(home))]
if (length(twice) > 0L) stop("Defined twice: ", toString(twice), call. = FALSE)
layer <- vapply(home, layer_of, 0L)

calls <- do.call(rbind, Map(function(code, name) {
  used <- intersect(codetools::findGlobals(as.function(list(code[[3L]]))), names(home))
  data.frame(from = rep(name, length(used)), to = used)
}, definitions, names(home)))
calls <- calls[home[calls$from] != home[calls$to], ]

# Two recursions are meant. Several responses are read again as one long response, and a part of the
# automatic kernel may write that whole kernel out again.
direct <- calls[!calls$to %in% c("read_stacked", "restructure"), ]
reaches <- unclass(table(factor(home[direct$from], files), factor(home[direct$to], files))) > 0
for (file in files) reaches <- reaches | outer(reaches[, file], reaches[file, ], `&`)

describe <- function(calls, fault) {
  from <- calls$from
  sprintf("%s: %s in R/%s uses %s from R/%s", fault, from, home[from], calls$to, home[calls$to])
}
faults <- c(
  describe(calls[layer[calls$to] > layer[calls$from], ], "Upward"),
  describe(direct[reaches[cbind(home[direct$to], home[direct$from])], ], "Circular")
)
writeLines(faults)
quit(status = as.integer(length(faults) > 0L))
