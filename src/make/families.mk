FAMILIES = bindings-families.o families/elimination.o families/expectations.o \
  families/residual_latent.o families/sparse_factor.o
