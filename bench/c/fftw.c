/* FFTW's r2r transforms with patient plans. The kernel has --norm backward, so outputs agree. */
#include <fftw3.h>

#include "peer.h"

static float *in, *ours, *theirs, *folded;
static size_t count;
static int size;
static fftwf_plan plan;

Errors prepare(Work work) {
  const int rank = work.rows > 1 ? 2 : 1, sides[] = {work.rows, work.columns};
  const fftwf_r2r_kind kind = (fftwf_r2r_kind[]){FFTW_REDFT00, FFTW_REDFT10, FFTW_REDFT01, FFTW_REDFT11}[work.type - 1];
  const fftwf_r2r_kind kinds[] = {kind, kind};
  const size_t values = (count = work.count) * (size = work.rows * work.columns);
  const size_t inputs = MDCT && !INVERSE ? 2 * values : values, outputs = MDCT && INVERSE ? 2 * values : values;
  in = allocate(inputs * sizeof *in);
  ours = allocate(outputs * sizeof *ours);
  theirs = allocate(outputs * sizeof *theirs);
  folded = allocate(values * sizeof *folded);
#ifdef PLANNING_SECONDS
  fftwf_set_timelimit(PLANNING_SECONDS);
#endif
  plan = fftwf_plan_many_r2r(rank, sides + 2 - rank, (int)count, inputs > values ? folded : in, NULL, 1, size,
                             outputs > values ? folded : theirs, NULL, 1, size, kinds, FFTW_PATIENT);
  fill_random(in, inputs);
  run_ours();
  run_peer();
  return (Errors){disagreement(ours, theirs, outputs), 0};
}

/* FFTW has no mdct, so its dct4 gets the samples folded, or has its outputs unfolded. */
void run_peer(void) {
  const int m = size / 2;
  for (int l = 0; MDCT && !INVERSE && l < m; l++) {
    folded[l] = -in[3 * m + l] - in[3 * m - 1 - l];
    folded[m + l] = in[l] - in[2 * m - 1 - l];
  }
  fftwf_execute(plan);
  const float scale = 0.5f / (float)size;
  for (int l = 0; MDCT && INVERSE && l < m; l++) {
    theirs[3 * m + l] = theirs[3 * m - 1 - l] = -scale * folded[l];
    theirs[2 * m - 1 - l] = -(theirs[l] = scale * folded[m + l]);
  }
}

void refresh(void) {}
void run_ours(void) { count == 1 ? k(in, ours) : k_batch(in, ours, count); }
const char *peer_version(void) { return fftwf_version; }
