# A cluster whose nodes lead to the `real` one's processes by `route(request, node)`, as mirai's do.
wandering_cluster <- function(real, route) {
  sent <- 0L
  send <- function(node, data) {
    node$process <- real[[route(sent %/% length(real), node$number)]]
    sent <<- sent + 1L
    utils::getFromNamespace("sendData", "parallel")(node$process, data)
  }
  receive <- function(node) utils::getFromNamespace("recvData", "parallel")(node$process)
  registerS3method("sendData", "wandering_node", send, asNamespace("parallel"))
  registerS3method("recvData", "wandering_node", receive, asNamespace("parallel"))
  structure(class = "cluster", lapply(seq_along(real), function(number) {
    structure(list2env(list(number = number)), class = "wandering_node")
  }))
}

routes <- list(
  rotating = function(request, node) (request + node) %% 2 + 1,
  doubling = function(request, node) if (request %% 3 == 0) 1 else node
)

test_that("a fit does not depend on which process a node leads to", {
  real <- local_cluster()
  for (route in routes) {
    expect_same_model(fit_with(wandering_cluster(real, route)), fit_with(NULL), toy_data(9, 2))
  }
})

test_that("large shares reach their own workers", {
  real <- local_cluster()
  shares <- lapply(1:2, function(value) new_piece(new_rows(matrix(value + 0, 1e5, 2), NULL)))
  for (route in routes) {
    pool <- new_pool(wandering_cluster(real, route), 1L)
    for (time in 1:3) {
      ask_pool(pool, "hold", shares)
      look <- function(id) {
        core <- asNamespace("leangp")
        stats::setNames(core$worker_states[[id]]$pieces[[1]]$rows$x[[1]], core$worker_name())
      }
      environment(look) <- baseenv()
      held <- unlist(parallel::clusterCall(real, look, pool$id))
      expect_identical(unname(held[pool$workers]), c(1, 2))
    }
    close_pool(pool)
  }
})

test_that("a worker that drops out of the rota is an error, and is not counted twice", {
  real <- local_cluster()
  lost <- wandering_cluster(real, function(request, node) if (request < 4) node else 1)
  expect_error(fit_with(lost), "no longer answers", class = "leangp_error_worker")
  expect_error(fit_with(real[c(1, 1)]), "different processes", class = "leangp_error_worker")
})

test_that("a cluster is used again after an interrupt has left replies unread", {
  cluster <- local_cluster()
  send <- utils::getFromNamespace("sendCall", "parallel")
  for (node in cluster[c(1, 1, 2)]) send(node, identity, list("unread"))
  readBin(cluster[[1]]$con, "raw", 20L) # as if the interrupt came within a reply
  expect_same_model(fit_with(cluster), fit_with(NULL), toy_data(9, 2))
})
