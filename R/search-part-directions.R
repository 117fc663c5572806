# Learned linear combinations of the inputs that matter most. Their loadings are many, and the prior
# hardly shrinks them, so the number of rows limits how many inputs are combined.
directions_part <- function() {
  new_part(
    turn = 5, starts = function(model, new) list(model),
    applies = function(model) {
      length(turnable_inputs(model$spec$scales)) > 1L && projection_size(model) > 1L
    },
    settings = function(model) list(projected = columns_to_project(model)),
    joint = function(term, node) {
      replace(term, c("projection", "projected"), list(length(node$projected), node$projected))
    },
    describe = function(node, fit) {
      paste0("Directions learned among ", name_some(node$projected), ".")
    }
  )
}

# The most inputs whose loadings the rows can support, where k inputs have k (k - 1) / 2 loadings.
projection_size <- function(model) {
  loadings <- model_size(model) / tuning$rows_per_loading
  min(floor(0.5 + sqrt(0.25 + 2 * loadings)), tuning$most_directions)
}

# The inputs that directions may combine: plain numeric inputs, and a plane's two coordinates. A
# sphere's coordinates are left out, because directions would break its symmetry.
turnable_inputs <- function(scales) {
  bundles <- scales$bundle
  planar <- bundles %in% names(which(table(bundles) == 2L))
  sort(c(scales$derived$numbers, which(planar & scales$bare)))
}

# The numeric columns of the joint term that matter most. The kernel's metric can rank the derived
# columns too, because their only length-scales are the joint term's.
columns_to_project <- function(model) {
  scales <- model$spec$scales
  relevance <- kernel_metric(model$spec)$scale * scales$spread
  derived <- c(warps = "warp", ranks = "rank", components = "component")
  derived <- derived[node_of(model)$features]
  numbers <- sort(c(turnable_inputs(scales), which(scales$kind %in% derived)))
  scales$inputs[sort(utils::head(numbers[order(-relevance[numbers])], projection_size(model)))]
}
