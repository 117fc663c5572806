# The Sobol indices of Ishigami's function, whose true values are known.
truth <- c(0.3139, 0.4424, 0, 0.5576, 0.4424, 0.2437)
box <- c(a = pi, b = pi, c = pi)
write_table("sobol", stack_rows(c(40, 200), function(n) {
  found <- vapply(1:20, function(seed) {
    set.seed(100 + seed)
    spread <- function(end) end * (2 * (sample(n) - stats::runif(n)) / n - 1)
    runs <- as.data.frame(lapply(box, spread))
    runs$y <- sin(runs$a) * (1 + runs$c^4 / 10) + 7 * sin(runs$b)^2
    indices <- gp_sobol(quietly(sparse_gp(y ~ ., runs, noise_sd = 0)), -box, box)
    both <- function(end) unlist(indices[paste0(c("first", "total"), end)])
    c(max(abs(both("") - truth)), mean(both("_lwr") <= truth & truth <= both("_upr")))
  }, numeric(2))
  errors <- found[1, ]
  data.frame(n, error = stats::median(errors), worst = max(errors), coverage = mean(found[2, ]))
}))
