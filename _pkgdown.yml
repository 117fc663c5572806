template:
  bootstrap: 5

reference:
  - title: Fit
    contents: [sparse_gp, approx_auto, kernel_auto, gp_control, last_start, gp_objective]
  - title: Say the model
    contents:
      [leangp-formula, families, leangp-zeros, leangp-censoring, kernels, leangp-responses, leangp-columns]
  - title: Your own kernels
    contents: [kernel_custom, kernel_table, kernel_matrix]
  - title: Approximations
    contents: [leangp-approximations, 'starts_with("approx_")', lasso_path, gp_blocks]
  - title: Use a fit
    contents:
      - predict.sparse_gp
      - summary.sparse_gp
      - gp_check
      - plot.sparse_gp
      - hyperparameters
      - model.frame.sparse_gp
      - confint.sparse_gp
      - ranef.sparse_gp
      - gp_importance
      - loo_predict
      - simulate.sparse_gp
      - forecast.sparse_gp
      - gp_derivatives
      - decide
  - title: Simulators
    contents: [gp_optimise, gp_propose, gp_sobol]
  - title: Maps
    contents: [leangp-spatial, lonlat, gp_average]
  - title: Compare
    contents:
      [anova.sparse_gp, compare_approx, gp_folds, summary.gp_comparison, update.gp_comparison, gp_scores]
  - title: Large data
    contents: [add_rows, gp_shards]
  - title: Other packages
    contents: [tidy.sparse_gp, leangp-effects, gp_reg, caret_gp, leangp-mlr3]
  - title: Conditions
    contents: [leangp-conditions]

articles:
  - title: Analyses
    navbar: ~
    contents: [leangp, families, terms, time, kriging, emulation]
  - title: Approximations
    contents: [approximations, comparison, large-data]
