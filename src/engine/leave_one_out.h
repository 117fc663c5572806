// Each training row's prediction from the others. Leaving out row i subtracts g g' from S, where g
// = (T Lambda^-1)_i / sqrt(Lambda^-1_ii), so the posterior changes by rank one.
#pragma once

#include "engine/prediction.h"

namespace leangp {

// Lambda holds the noise, and the diagonal of K - V'V times `power`.
void leave_out_global(const Solution& solution, double power, NewResidual residual,
                      Prediction& out);

// `local` says that a row is predicted with the rest of its block, as by PIC and not by PITC.
void leave_out_blocks(const Solution& solution, const Groups& blocks, bool local, Prediction& out);

// `earlier` holds the Vecchia neighbours that define Lambda. Each row is predicted from the other
// rows that `nearest` lists for it.
void leave_out_neighbours(const Solution& solution, Neighbours earlier, Neighbours nearest,
                          Prediction& out);

}  // namespace leangp
