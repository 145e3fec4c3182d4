/* A cube in f64 against FFTW's 3-D plan: k's dct2 along x and y, and the rival's dct4 along z. */
#include <fftw3.h>

#include "peer.h"
#include "rival.h"

static double *in, *ours, *theirs;
static int n;
static fftw_plan plan;

Errors prepare(Work work) {
  const size_t values = (size_t)(n = work.columns) * n * n;
  float *a = allocate(values * sizeof *a), *b = allocate(values * sizeof *b);
  in = allocate(values * sizeof *in), ours = allocate(values * sizeof *ours), theirs = allocate(values * sizeof *theirs);
  plan = fftw_plan_r2r_3d(n, n, n, in, theirs, FFTW_REDFT11, FFTW_REDFT10, FFTW_REDFT10, FFTW_PATIENT);
  fill_random(a, values);
  for (size_t i = 0; i < values; i++) in[i] = a[i];
  run_ours();
  run_peer();
  for (size_t i = 0; i < values; i++) a[i] = (float)ours[i], b[i] = (float)theirs[i];
  return (Errors){disagreement(a, b, values), 0};
}

void run_ours(void) {
  for (int at = 0; at < n * n * n; at += n * n) {
    k_batch(in + at, ours + at, n);
    k_columns(ours + at, n, ours + at, n, n);
  }
  rival_columns(ours, n * n, ours, n * n, n * n);
}

void refresh(void) {}
void run_peer(void) { fftw_execute(plan); }
const char *peer_version(void) { return fftw_version; }
