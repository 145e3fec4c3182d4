/* Takes a 16-bit PCM WAV file through a windowed MDCT and back: roundtrip IN.wav OUT.wav */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "gen/mdct.h"

enum { N = 1024 };

static void fail(const char *path, const char *message) {
  fprintf(stderr, "%s: %s\n", path, message);
  exit(2);
}

static unsigned long little_endian(const unsigned char *bytes, int count) {
  return count == 0 ? 0 : bytes[0] | little_endian(bytes + 1, count - 1) << 8;
}

/* The body of a RIFF chunk, cut to what the file holds. */
static unsigned char *find_chunk(unsigned char *file, size_t length, const char *name, size_t *size) {
  for (size_t at = 12; at + 8 <= length; at += 8 + *size + *size % 2) {
    *size = little_endian(file + at + 4, 4);
    if (*size > length - at - 8) *size = length - at - 8;
    if (memcmp(file + at, name, 4) == 0) return file + at + 8;
  }
  return NULL;
}

static float sample_at(const unsigned char *bytes) {
  return (float)((long)(little_endian(bytes, 2) ^ 0x8000) - 0x8000);
}

/* Replaces one channel with its round trip, and returns the largest error before rounding. */
static float round_trip(unsigned char *samples, long count, long stride) {
  mdct_1024_state encoder = {0};
  imdct_1024_state decoder = {0};
  float values[N], worst = 0;
  for (long start = 0; start < count + N; start += N) {
    for (long i = 0; i < N; i++) values[i] = start + i < count ? sample_at(samples + (start + i) * stride) : 0;
    mdct_1024_stream(values, values, &encoder); /* A codec would quantise these. */
    imdct_1024_stream(values, values, &decoder);
    /* They come back N samples later. */
    for (long i = 0; start > 0 && i < N && start - N + i < count; i++) {
      unsigned char *sample = samples + (start - N + i) * stride;
      const unsigned long rounded = (unsigned long)lrintf(fmaxf(-32768, fminf(32767, values[i])));
      worst = fmaxf(worst, fabsf(values[i] - sample_at(sample)));
      sample[0] = rounded & 255;
      sample[1] = rounded >> 8 & 255;
    }
  }
  return worst;
}

int main(int argc, char **argv) {
  if (argc != 3) fail("usage", "roundtrip IN.wav OUT.wav");
  FILE *in = fopen(argv[1], "rb");
  if (!in || fseek(in, 0, SEEK_END) != 0) fail(argv[1], "cannot be read; check the path");
  const size_t length = (size_t)ftell(in);
  unsigned char *file = malloc(length + 1);
  rewind(in);
  if (!file || fread(file, 1, length, in) != length) fail(argv[1], "cannot be read; name a file");

  size_t format_size, data_size;
  const unsigned char *format = find_chunk(file, length, "fmt ", &format_size);
  unsigned char *data = find_chunk(file, length, "data", &data_size);
  const long channels = format && format_size >= 16 ? (long)little_endian(format + 2, 2) : 0;
  if (!data || channels == 0 || little_endian(format + 14, 2) != 16) {
    fail(argv[1], "is not a 16-bit PCM WAV file; convert it first");
  }

  float worst = 0;
  const long count = (long)data_size / (2 * channels);
  for (long channel = 0; channel < channels; channel++) {
    worst = fmaxf(worst, round_trip(data + 2 * channel, count, 2 * channels));
  }

  FILE *out = fopen(argv[2], "wb");
  if (!out || fwrite(file, 1, length, out) != length || fclose(out) != 0) {
    fail(argv[2], "cannot be written; check the path");
  }
  printf("%ld samples in each of %ld channels, largest error %.3f of a step\n", count, channels, worst);
  free(file);
  return fclose(in);
}
