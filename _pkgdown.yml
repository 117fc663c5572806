template:
  bootstrap: 5

reference:
  - title: Fit
    contents: [sparse_gp, leangp-columns, gp_control, kernels, last_start, gp_objective]
  - title: Approximations
    contents: ['starts_with("approx_")', lasso_path, gp_blocks]
  - title: Use a fit
    contents:
      - predict.sparse_gp
      - summary.sparse_gp
      - plot.sparse_gp
      - hyperparameters
      - loo_predict
      - simulate.sparse_gp
      - gp_derivatives
      - decide
  - title: Compare
    contents: [compare_approx, summary.gp_comparison, gp_scores]
  - title: Large data
    contents: [add_rows, gp_shards]
  - title: Other packages
    contents: [tidy.sparse_gp, gp_reg, caret_gp]
  - title: Conditions
    contents: [leangp-conditions]

articles:
  - title: Guides
    navbar: ~
    contents: [leangp, approximations, papers, comparison, large-data]
