# When two test files run at once, each one's second thread would only wait for a core.
if (is_parallel()) withr::local_options(leangp.threads = 1L, .local_envir = teardown_env())
