// Vecchia's approximation of the latent process, with the noise added afterwards. A few neighbours
// then suffice however little each row's response says.
#pragma once

#include <memory>
#include <vector>

#include "engine/residual.h"

namespace leangp {

// `prior` is the model with only a nugget for its noise. Neither has inducing points. `places` is
// from elimination_places(). The gradient by the noise is not meaningful.
std::unique_ptr<Residual> latent_residual(const Model& model, Model prior, Neighbours neighbours,
                                          std::vector<int> places);

}  // namespace leangp
