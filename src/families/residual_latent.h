// Vecchia's approximation of the latent process, with the noise added afterwards. A few neighbours
// then suffice even when each response is very noisy.
#pragma once

#include <memory>
#include <vector>

#include "engine/residual.h"
#include "sparse/elimination.h"

namespace leangp {

// The sparsity pattern of the precision matrix: each row forms a clique with its neighbours.
Cliques neighbour_cliques(Neighbours neighbours, const std::vector<int>& places);

// `prior` is the model with only a nugget for its noise. Neither model has inducing points.
// `places` is each row's position in the order of elimination, from order_cliques(). The gradient
// by the noise is not meaningful.
std::unique_ptr<Residual> latent_residual(const Model& model, Model prior, Neighbours neighbours,
                                          std::vector<int> places);

}  // namespace leangp
