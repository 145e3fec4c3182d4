// libfaad reads an ADTS file, and one kernel does every window sequence of its filter bank.
#include <neaacdec.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>

#include "compare.h"
#include "gen/aac_frame.h"

enum { ONLY_LONG, LONG_START, EIGHT_SHORT, LONG_STOP };

// The start of libfaad's fb_info: the rising slopes of the sine and KBD shapes.
typedef struct {
  const float *long_slope[2], *short_slope[2];
} Windows;

typedef void FilterBank(Windows *windows, uint8_t sequence, uint8_t shape, uint8_t last_shape, float *coefficients,
                        float *samples, float *overlap, uint8_t object_type, uint16_t length);
FilterBank __real_ifilter_bank, __wrap_ifilter_bank;

static unsigned frames[4][2];

void __wrap_ifilter_bank(Windows *windows, uint8_t sequence, uint8_t shape, uint8_t last_shape, float *coefficients,
                         float *samples, float *overlap, uint8_t object_type, uint16_t length) {
  if (!uses_ours || length != 1024) {
    __real_ifilter_bank(windows, sequence, shape, last_shape, coefficients, samples, overlap, object_type, length);
    return;
  }
  frames[sequence][shape]++;

  // A frame starts at 512. What it leaves past 1024 is unfinished, and comes first the next time.
  float signal[1536];
  memcpy(signal, overlap, 512 * sizeof *signal);
  if (sequence == EIGHT_SHORT) {
    for (int w = 0; w < 8; w++) {
      const float *slope = windows->short_slope[w == 0 ? last_shape : shape];
      aac_frame(128, coefficients + 128 * w, 1, signal + 512 + 128 * w, slope, 128);
    }
  } else if (sequence == LONG_STOP) {
    aac_frame(1024, coefficients, 1, signal + 512, windows->short_slope[last_shape], 128);
  } else {
    aac_frame(1024, coefficients, 1, signal + 512, windows->long_slope[last_shape], 1024);
  }
  memcpy(samples, signal, 1024 * sizeof *signal);
  memcpy(overlap, signal + 1024, 512 * sizeof *signal);
}

size_t decode(unsigned char *file, size_t bytes, float *samples, size_t room) {
  NeAACDecHandle decoder = NeAACDecOpen();
  NeAACDecConfigurationPtr config = NeAACDecGetCurrentConfiguration(decoder);
  config->outputFormat = FAAD_FMT_FLOAT;
  NeAACDecSetConfiguration(decoder, config);
  unsigned long rate;
  unsigned char channels;
  size_t count = 0;
  for (long at = NeAACDecInit(decoder, file, bytes, &rate, &channels); at >= 0 && (size_t)at < bytes;) {
    NeAACDecFrameInfo frame;
    const float *decoded = NeAACDecDecode(decoder, &frame, file + at, bytes - (size_t)at);
    if (frame.error || frame.bytesconsumed == 0 || count + frame.samples > room) break;
    memcpy(samples + count, decoded, frame.samples * sizeof *samples);
    count += frame.samples;
    at += (long)frame.bytesconsumed;
  }
  NeAACDecClose(decoder);
  return count;
}

void print_frames(void) {
  const char *const names[] = {"long", "start", "short", "stop"};
  for (int i = 0; i < 4; i++) printf("%s frames: %u sine, %u KBD\n", names[i], frames[i][0], frames[i][1]);
}
