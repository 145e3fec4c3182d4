// What compare.c needs of a decoder.
#include <stdbool.h>
#include <stddef.h>

// Whether the decoder is to call our kernel, and not its own.
extern bool uses_ours;

// Decodes a whole file into at most `room` samples, with 1 as full scale. Returns how many there are.
size_t decode(unsigned char *file, size_t bytes, float *samples, size_t room);

// Prints which kinds of frame our kernel was given.
void print_frames(void);
