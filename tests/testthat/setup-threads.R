# When two test files run at once, each one's second thread would only wait for a core. A worker
# undoes deferred changes before it runs any test, and ends with the run, so this one is left set.
if (is_parallel()) options(leangp.threads = 1L)
