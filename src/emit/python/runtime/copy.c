// Copies between arrays and panels, at any strides and alignment.
#include <math.h>
#include <stdint.h>
#include <string.h>

#include "native.h"

static float float_from_half(uint16_t bits) {
  const int exponent = bits >> 10 & 31, fraction = bits & 1023;
  const float magnitude = exponent == 31  ? (fraction ? NAN : INFINITY)
                          : exponent == 0 ? ldexpf((float)fraction, -24)
                                          : ldexpf((float)(fraction + 1024), exponent - 25);
  return bits >> 15 ? -magnitude : magnitude;
}

static inline void read_swapped(void *value, const char *from, size_t bytes) {
  for (size_t i = 0; i < bytes; i++) ((char *)value)[i] = from[bytes - 1 - i];
}

typedef struct {
  const char *from;
  char *to;
  ptrdiff_t from_stride, to_stride, count;
} Line;

// memcpy allows any alignment, and compiles to a plain load or store.
#define COPY_VALUES(From, To, READ, VALUE)                                \
  for (ptrdiff_t i = 0; i < line.count; i++) {                            \
    From value;                                                           \
    READ(&value, line.from + i * line.from_stride, sizeof value);         \
    const To converted = (To)(VALUE);                                     \
    memcpy(line.to + i * line.to_stride, &converted, sizeof converted);   \
  }

#define COPY_FROM(element, From, To, VALUE)                               \
  case element:                                                           \
    if (is_swapped) COPY_VALUES(From, To, read_swapped, VALUE)            \
    else COPY_VALUES(From, To, memcpy, VALUE)                             \
    break;

// _transform.py lets through only values that the target can hold.
#define DEFINE_COPY(name, To)                                             \
  static void name(Line line, Element from, bool is_swapped) {            \
    switch (from) {                                                       \
      COPY_FROM(BOOL, uint8_t, To, value != 0)                            \
      COPY_FROM(U8, uint8_t, To, value)                                   \
      COPY_FROM(U16, uint16_t, To, value)                                 \
      COPY_FROM(U32, uint32_t, To, value)                                 \
      COPY_FROM(U64, uint64_t, To, value)                                 \
      COPY_FROM(I8, int8_t, To, value)                                    \
      COPY_FROM(I16, int16_t, To, value)                                  \
      COPY_FROM(I32, int32_t, To, value)                                  \
      COPY_FROM(I64, int64_t, To, value)                                  \
      COPY_FROM(F16, uint16_t, To, float_from_half(value))                \
      COPY_FROM(F32, float, To, value)                                    \
      COPY_FROM(F64, double, To, value)                                   \
    }                                                                     \
  }

DEFINE_COPY(copy_to_u8, uint8_t)
DEFINE_COPY(copy_to_u16, uint16_t)
DEFINE_COPY(copy_to_i16, int16_t)
DEFINE_COPY(copy_to_i32, int32_t)
DEFINE_COPY(copy_to_f32, float)
DEFINE_COPY(copy_to_f64, double)

static const struct {
  void (*copy)(Line line, Element from, bool is_swapped);
  ptrdiff_t bytes;
} TARGETS[] = {
  [U8] = {copy_to_u8, 1},   [U16] = {copy_to_u16, 2}, [I16] = {copy_to_i16, 2},
  [I32] = {copy_to_i32, 4}, [F32] = {copy_to_f32, 4}, [F64] = {copy_to_f64, 8},
};

// A short axis would spend its time on starting loops, and a long stride on cache misses.
static ptrdiff_t cost_as_innermost(const Box *from, const Box *to, const ptrdiff_t *shape, int axis) {
  if (shape[axis] == 1) return PTRDIFF_MAX;
  const ptrdiff_t a = from->strides[axis], b = to->strides[axis];
  const ptrdiff_t reach = (a < 0 ? -a : a) + (b < 0 ? -b : b);
  return shape[axis] < 4 ? PTRDIFF_MAX - shape[axis] : reach;
}

void copy_box(const Box *from, bool is_swapped, const Box *to, const ptrdiff_t shape[3]) {
  int inner = 2;
  for (int axis = 1; axis >= 0; axis--) {
    if (cost_as_innermost(from, to, shape, axis) < cost_as_innermost(from, to, shape, inner))
      inner = axis;
  }
  const int outer = inner == 0 ? 1 : 0, middle = inner == 2 ? 1 : 2;
  const ptrdiff_t bytes = TARGETS[to->element].bytes;
  const bool is_verbatim = from->element == to->element && !is_swapped &&
                           from->strides[inner] == bytes && to->strides[inner] == bytes;
  for (ptrdiff_t i = 0; i < shape[outer]; i++) {
    for (ptrdiff_t j = 0; j < shape[middle]; j++) {
      const Line line = {
        from->data + i * from->strides[outer] + j * from->strides[middle],
        to->data + i * to->strides[outer] + j * to->strides[middle],
        from->strides[inner], to->strides[inner], shape[inner],
      };
      if (is_verbatim) memcpy(line.to, line.from, (size_t)(line.count * bytes));
      else TARGETS[to->element].copy(line, from->element, is_swapped);
    }
  }
}
