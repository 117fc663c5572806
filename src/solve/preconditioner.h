// The inverse of Vecchia's covariance of y, with the trend's coefficients under a flat prior.
//
// Lambda^-1 = C'C, where row i of C is that row's contrast with its neighbours, scaled to unit
// variance. With G = [V; H'] and P as in engine/model.h, Woodbury's identity gives
//
//   M = Lambda^-1 - Lambda^-1 G' P^-1 G Lambda^-1.
//
// M H = 0, so conjugate gradients preconditioned by M keep H' alpha = 0, as kriging requires.
#pragma once

#include "engine/conditional.h"

namespace leangp {

class Preconditioner {
 public:
  // The memory of the neighbours and the targets must outlive the preconditioner.
  Preconditioner(const Model& model, Neighbours neighbours);

  // M r
  Vector apply(const ConstVectorView& r) const;

  // The sd of each row given its neighbours.
  const Vector& sds() const { return sds_; }

 private:
  // Calls body(row, weight) for each entry in a row of C.
  template <class Body>
  void for_each_entry(Index row, const Body& body) const;

  // Lambda^-1 r
  Vector decorrelate(const ConstVectorView& r) const;

  Neighbours neighbours_;
  ConstView trend_;   // H
  Matrix features_;   // V
  Matrix contrasts_;  // a column for each row of C, without its diagonal
  Vector sds_;        // the inverse of that diagonal
  Matrix factor_;     // of P
};

}  // namespace leangp
