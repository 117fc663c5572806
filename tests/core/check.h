// A few checks of the core that need no R, so that they can run wherever C++ compiles.
#pragma once

#include <string>

#include "support/matrix.h"

namespace leangp::check {

void expect(const std::string& what, bool holds);

// Equal in size, and no entry off by more than `tolerance` times the largest wanted.
void expect_near(const std::string& what, const Matrix& found, const Matrix& wanted,
                 double tolerance = 1e-12);
void expect_near(const std::string& what, double found, double wanted, double tolerance = 1e-12);

// Uniform on (-1, 1), and the same with every standard library.
Matrix random_matrix(Index rows, Index cols);

void check_vectors();
void check_algebra();
void check_kernels();
void check_neighbours();
void check_engine();
void check_threads();

}  // namespace leangp::check
