// Vecchia's approximation of the latent process, with the noise added afterwards. A few neighbours
// then suffice however little each row's response says.
#pragma once

#include <memory>
#include <vector>

#include "engine/residual.h"
#include "sparse/elimination.h"

namespace leangp {

// The precision matrix joins each row and its neighbours to one another.
Cliques neighbour_cliques(Neighbours neighbours, const std::vector<int>& places);

// `prior` is the model with only a nugget for its noise. Neither has inducing points. `places` is
// from order_cliques(). The gradient by the noise is not meaningful.
std::unique_ptr<Residual> latent_residual(const Model& model, Model prior, Neighbours neighbours,
                                          std::vector<int> places);

}  // namespace leangp
