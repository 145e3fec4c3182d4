/* Solves -(u_xx + u_yy + u_zz) = f at the centres of a unit cube's cells. Each axis has the transform
   whose basis meets its boundaries:
     x: u = 0 at both ends, dst2;  y: u' = 0 at both ends, dct2;  z: u' = 0 and then u = 0, dct4. */
#include <math.h>
#include <stdio.h>

#include "gen/axes.h"

enum { N = 64, SLAB = N * N };

/* x runs fastest. Vectors are quickest when they do not straddle cache lines. */
static _Alignas(64) double grid[N * SLAB];

/* Minus the second difference of a wave with this many half periods, over the wave. */
static double eigenvalue(double halves) { return pow(2 * N * sin(acos(-1) * halves / (2 * N)), 2); }

/* From f to u, in place. A slab takes both of its own axes while it is in the cache. */
static void solve(double *values) {
  double of_x[N], of_y[N], of_z[N];
  for (int k = 0; k < N; k++) of_x[k] = eigenvalue(k + 1), of_y[k] = eigenvalue(k), of_z[k] = eigenvalue(k + 0.5);

  for (double *slab = values; slab < values + N * SLAB; slab += SLAB) {
    along_x_batch(slab, slab, N);
    along_y_columns(slab, N, slab, N, N);
  }
  along_z_columns(values, SLAB, values, SLAB, SLAB);
  for (int i = 0; i < N * SLAB; i++) values[i] /= of_x[i % N] + of_y[i / N % N] + of_z[i / SLAB];
  along_z_columns(values, SLAB, values, SLAB, SLAB); /* An ortho dct4 is its own inverse. */
  for (double *slab = values; slab < values + N * SLAB; slab += SLAB) {
    back_y_columns(slab, N, slab, N, N);
    back_x_batch(slab, slab, N);
  }
}

/* A known solution at one cell. It also gives its f. */
static double known(int i, double *f) {
  const double x = (i % N + 0.5) / N, y = (i / N % N + 0.5) / N, z = (i / SLAB + 0.5) / N;
  const double a = 4 * x * (1 - x), b = y * y * (3 - 2 * y), c = 1 - z * z;
  *f = 8 * b * c - a * (6 - 12 * y) * c + 2 * a * b;
  return a * b * c;
}

int main(void) {
  double f, error = 0;
  for (int i = 0; i < N * SLAB; i++) known(i, &grid[i]);
  solve(grid);
  for (int i = 0; i < N * SLAB; i++) error = fmax(error, fabs(grid[i] - known(i, &f)));
  printf("largest error %.2e, where the square of a cell's side is %.2e\n", error, 1.0 / SLAB);
  return !(error < 2.0 / SLAB);
}
