# Listed by hand because wildcards need GNU make. Makevars and Makevars.win both read this.

SUPPORT = support/parallel.o support/scratch.o support/threads.o

SIMD = simd/avx2.o simd/avx512.o simd/dispatch.o simd/generic.o

LINALG = linalg/cholesky.o linalg/product.o

KERNELS = kernels/catalogue.o kernels/combination.o kernels/coregion.o kernels/effects.o \
  kernels/finite.o kernels/harmonics.o \
  kernels/external.o kernels/linear.o kernels/matern.o kernels/matrices.o kernels/periodic.o \
  kernels/random_effects.o kernels/stationary.o kernels/table.o kernels/tiles.o

ENGINE = bindings-engine.o bindings-predict.o engine/basis.o engine/conditional.o \
  engine/leave_one_out.o engine/model.o engine/prediction.o engine/prediction_blocks.o \
  engine/prediction_neighbours.o engine/residual_blocks.o engine/residual_diagonal.o \
  engine/residual_neighbours.o engine/residual_noise.o

CLUSTERING = bindings-clustering.o clustering/blocks.o clustering/centres.o \
  clustering/distinct.o clustering/farthest.o clustering/kd_tree.o clustering/neighbours.o

SELECTION = bindings-selection.o selection/active_set.o selection/greedy.o \
  selection/pivoted_cholesky.o

LASSO = lasso/active_gram.o lasso/lars.o lasso/problem.o

FAMILIES = bindings-families.o families/amounts.o families/counts.o families/dual.o \
  families/errors.o families/expectations.o families/likelihood.o families/quadrature.o \
  bindings-pseudo.o families/pseudo.o families/residual_latent.o

SPARSE = sparse/elimination.o sparse/sparse_factor.o

GROUPS = bindings-groups.o groups/draws.o groups/effects.o groups/pack.o \
  groups/prediction_groups.o groups/residual_groups.o

GRID = bindings-grid.o grid/grid.o grid/misfit.o grid/residual_grid.o

MARKOV = bindings-markov.o markov/chain.o markov/factors.o markov/filter.o \
  markov/filter_gradient.o markov/prediction_markov.o markov/residual_markov.o markov/timeline.o

SOLVE = bindings-solve.o engine/prediction_contrasts.o solve/kept_factor.o \
  solve/preconditioner.o solve/symmetric_product.o

ALL_OBJECTS = RcppExports.o conversions.o bindings-algebra.o bindings-average.o bindings-memory.o \
  $(SUPPORT) $(SIMD) $(LINALG) $(KERNELS) $(ENGINE) $(CLUSTERING) $(SELECTION) $(LASSO) \
  $(FAMILIES) $(SPARSE) $(GROUPS) $(GRID) $(MARKOV) $(SOLVE)
