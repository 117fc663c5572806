SOLVE = bindings-solve.o engine/prediction_contrasts.o solve/kept_factor.o \
  solve/preconditioner.o solve/symmetric_product.o
