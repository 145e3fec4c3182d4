/* FFTW's complex FFT of n/2 points with no twiddles around it: the floor for any dct4 built on it. */
#include <fftw3.h>

#include "peer.h"

static float *in, *ours, *theirs;
static fftwf_plan plan;

Errors prepare(Work work) {
  const int n = work.columns;
  in = allocate(n * sizeof *in);
  ours = allocate(n * sizeof *ours);
  theirs = allocate(n * sizeof *theirs);
  plan = fftwf_plan_dft_1d(n / 2, (fftwf_complex *)in, (fftwf_complex *)theirs, FFTW_FORWARD, FFTW_PATIENT);
  fill_random(in, n);
  /* The FFT alone is no dct4, so the kernel is held against FFTW's own. */
  fftwf_execute(fftwf_plan_r2r_1d(n, in, theirs, FFTW_REDFT11, FFTW_ESTIMATE));
  run_ours();
  return (Errors){disagreement(ours, theirs, n), 0};
}

void refresh(void) {}
void run_ours(void) { k(in, ours); }
void run_peer(void) { fftwf_execute(plan); }
const char *peer_version(void) { return fftwf_version; }
