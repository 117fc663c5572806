#' As `parallel::clusterApply()`, for a cluster from mirai
#'
#' If no daemon is left to take a request, `clusterApply()` waits for ever and ignores interrupts.
#' @noRd
mirai_apply <- function(cluster, each, fun, ...) {
  check_daemons(cluster)
  tasks <- lapply(each, function(own) {
    arguments <- list(own, ...)
    mirai::mirai(
      do.call(fun, arguments, quote = TRUE),
      .args = list(fun = fun, arguments = arguments), .compute = attr(cluster, "id")
    )
  })
  # Pauses grow with the wait, so that they are a small part of a short step and of a long one.
  pause <- 1e-4
  while (any(vapply(tasks, mirai::unresolved, NA))) {
    check_daemons(cluster)
    Sys.sleep(pause)
    pause <- min(1.05 * pause, 0.05)
  }
  lapply(tasks, function(task) {
    if (mirai::is_mirai_error(task$data)) stop(as.character(task$data))
    if (mirai::is_error_value(task$data)) stop("a daemon was lost")
    task$data
  })
}

check_daemons <- function(cluster) {
  count <- mirai::status(cluster)$connections
  if (count < length(cluster)) stop(count, " of ", length(cluster), " daemons are connected")
}

# A cluster on other machines is returned before its daemons have dialled in.
await_daemons <- function(cluster, seconds = 120) {
  for (tenth in seq_len(10 * seconds)) {
    status <- mirai::status(cluster)
    remote <- any(grepl("^(tls\\+)?tcp", status$daemons))
    if (!remote || status$connections >= length(cluster)) break
    Sys.sleep(0.1)
  }
}
