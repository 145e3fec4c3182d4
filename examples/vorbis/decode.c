/* Decodes an Ogg Vorbis file with dctgen's stream, and compares that with libvorbis: decode IN.ogg [OUT.f32]
   libvorbis reads the bitstream both times. OUT.f32 gets the interleaved samples. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>
#include <vorbis/codec.h>

#include "gen/imdct.h"

enum { MOST_CHANNELS = 8, LONGEST_FRAME = 4096, RUNS = 5 };
typedef enum { BITSTREAM_ONLY, DCTGEN, LIBVORBIS } Way;
typedef struct {
  float *samples;
  size_t length, room;
  int channels, switches;
} Sound;

static Way way;

/* Skipping libvorbis's transform leaves each frame's coefficients in its block. */
void __real_mdct_backward(void *lookup, float *in, float *out);
void __wrap_mdct_backward(void *lookup, float *in, float *out) {
  if (way == LIBVORBIS) __real_mdct_backward(lookup, in, out);
}

static void fail(const char *path, const char *message) {
  fprintf(stderr, "%s: %s\n", path, message);
  exit(2);
}

static void append(Sound *sound, float *const *channels, int count) {
  if (sound->length + (size_t)(count * sound->channels) > sound->room) {
    sound->room = 2 * sound->room + MOST_CHANNELS * LONGEST_FRAME;
    if (!(sound->samples = realloc(sound->samples, sound->room * sizeof(float)))) abort();
  }
  for (int i = 0; i < count; i++)
    for (int c = 0; c < sound->channels; c++) sound->samples[sound->length++] = channels[c][i];
}

/* The whole step. A block has room for 2n values, which a short one after a long one would exceed. */
static int synthesise(vorbis_block *block, imdct_state *states, float **out, int channels) {
  int count = 0;
  for (int c = 0; c < channels; c++) count = imdct_stream((size_t)block->pcmend / 2, block->pcm[c], out[c], &states[c]);
  return count;
}

static int next_packet(FILE *file, ogg_sync_state *sync, ogg_stream_state *stream, ogg_packet *packet) {
  ogg_page page;
  while (ogg_stream_packetout(stream, packet) != 1) {
    while (ogg_sync_pageout(sync, &page) != 1) {
      const size_t read = fread(ogg_sync_buffer(sync, 65536), 1, 65536, file);
      if (read == 0) return 0;
      ogg_sync_wrote(sync, (long)read);
    }
    if (ogg_page_bos(&page) && stream->packetno == 0) ogg_stream_reset_serialno(stream, ogg_page_serialno(&page));
    ogg_stream_pagein(stream, &page);
  }
  packet->granulepos = -1; /* Or libvorbis would trim the last frame. */
  return 1;
}

/* Returns the milliseconds that its audio packets took. Without `keeps`, the samples are dropped. */
static double decode(const char *path, Sound *sound, int keeps) {
  static float finished[MOST_CHANNELS][LONGEST_FRAME];
  imdct_state states[MOST_CHANNELS] = {0};
  ogg_sync_state sync;
  ogg_stream_state stream;
  ogg_packet packet;
  vorbis_info info;
  vorbis_comment comment;
  vorbis_dsp_state dsp;
  vorbis_block block;
  FILE *file = fopen(path, "rb");
  if (!file) fail(path, "cannot be read; check the path");
  ogg_sync_init(&sync), ogg_stream_init(&stream, 0), vorbis_info_init(&info), vorbis_comment_init(&comment);
  for (int header = 0; header < 3; header++) {
    if (!next_packet(file, &sync, &stream, &packet) || vorbis_synthesis_headerin(&info, &comment, &packet) != 0)
      fail(path, "is not an Ogg Vorbis file; name one");
  }
  if ((sound->channels = info.channels) > MOST_CHANNELS) fail(path, "has over 8 channels; name another file");
  if (vorbis_synthesis_init(&dsp, &info) != 0) fail(path, "has a damaged header; name another file");
  vorbis_block_init(&dsp, &block);

  float *ours[MOST_CHANNELS], **channels = ours;
  for (int c = 0; c < MOST_CHANNELS; c++) ours[c] = finished[c];
  const clock_t start = clock();
  for (int size = 0; next_packet(file, &sync, &stream, &packet);) {
    if (vorbis_synthesis(&block, &packet) != 0) continue;
    int count = way == DCTGEN ? synthesise(&block, states, ours, info.channels) : 0;
    if (way == LIBVORBIS) {
      vorbis_synthesis_blockin(&dsp, &block);
      vorbis_synthesis_read(&dsp, count = vorbis_synthesis_pcmout(&dsp, &channels));
    }
    if (keeps) append(sound, channels, count), sound->switches += size && size != block.pcmend;
    size = block.pcmend;
  }
  const double milliseconds = 1e3 * (double)(clock() - start) / CLOCKS_PER_SEC;
  vorbis_block_clear(&block), vorbis_dsp_clear(&dsp), vorbis_comment_clear(&comment), vorbis_info_clear(&info);
  ogg_stream_clear(&stream), ogg_sync_clear(&sync), fclose(file);
  return milliseconds;
}

int main(int argc, char **argv) {
  if (argc != 2 && argc != 3) fail("usage", "decode IN.ogg [OUT.f32]");
  Sound sounds[3] = {0};
  double best[3] = {INFINITY, INFINITY, INFINITY}, worst = 0;
  for (int run = 0; run <= RUNS; run++)
    for (way = BITSTREAM_ONLY; way <= LIBVORBIS; way++) best[way] = fmin(best[way], decode(argv[1], &sounds[way], run == 0));

  const Sound ours = sounds[DCTGEN], theirs = sounds[LIBVORBIS];
  if (ours.length != theirs.length) fail(argv[1], "decoded to two lengths; it may be damaged");
  for (size_t i = 0; i < ours.length; i++) worst = fmax(worst, fabs(ours.samples[i] - theirs.samples[i]));
  printf("%zu samples, %d changes of block size, at most %.1e from libvorbis\n", ours.length, ours.switches, worst);
  printf("%.2f ms with dctgen and %.2f with libvorbis, of which the bitstream takes %.2f\n", best[DCTGEN], best[LIBVORBIS], best[BITSTREAM_ONLY]);

  FILE *out = argc == 3 ? fopen(argv[2], "wb") : NULL;
  if (argc == 3 && (!out || fwrite(ours.samples, sizeof(float), ours.length, out) != ours.length || fclose(out) != 0))
    fail(argv[2], "cannot be written; check the path");
  return 0;
}
