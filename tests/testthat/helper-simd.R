# Runs `check` once under each instruction set that this processor has.
for_each_instruction_set <- function(check) {
  for (set in c("generic", "avx2", "avx512")) {
    withr::with_envvar(c(LEANGP_SIMD = set), if (instruction_set() == set) check())
  }
}

random_matrix <- function(rows, cols) matrix(stats::rnorm(rows * cols), rows, cols)

on_threads <- function(count) at_work(gp_control(threads = count))
