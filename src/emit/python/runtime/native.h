// What the parts of the extension share. Only module.c knows of Python.
#ifndef NATIVE_H
#define NATIVE_H

#include <stdbool.h>
#include <stddef.h>

// The types of array element. Outputs have only those that a kernel can store.
typedef enum { BOOL, U8, U16, U32, U64, I8, I16, I32, I64, F16, F32, F64 } Element;

// The arguments of any entry point, under the names that kernels.h gives them.
typedef struct {
  size_t n, next, count;
  const void *in, *divisors;
  void *out, *table, *state;
  ptrdiff_t in_stride, out_stride;
} Call;

// Returns what the entry point does, or 0 if that returns nothing.
typedef int Entry(const Call *call);

typedef struct {
  Element in, out;
  size_t in_bytes; // The size of one input value.
  size_t stack_bytes, state_bytes;
  bool works_in_place;
  Entry *batch, *columns, *prepare, *stream; // Each but the first may be NULL.
} Kernel;

extern const Kernel KERNELS[];
extern const size_t KERNEL_COUNT;

// numpy allows 64 axes.
enum { MOST_AXES = 64 };

// One of the caller's arrays. All strides are in bytes.
typedef struct {
  char *data;
  Element element;
  ptrdiff_t item_bytes;
  bool is_swapped;
  // The values of one transform. A signal is a single row.
  ptrdiff_t rows, columns, row_stride, column_stride;
  // The strides of the outer axes, which count the transforms.
  ptrdiff_t strides[MOST_AXES];
} Array;

typedef struct {
  const Kernel *kernel;
  Call call; // Only `n` and `table` are set.
  Array in, out;
  int outer_axes;
  ptrdiff_t outer_shape[MOST_AXES];
} Job;

// arrays.c: runs every transform of a job. Returns false if memory or threads ran out.
bool run_job(Job *job, ptrdiff_t workers);

// copy.c: copies a box of values, and converts them to the target's type.
typedef struct {
  char *data;
  Element element;
  ptrdiff_t strides[3];
} Box;
void copy_box(const Box *from, bool is_swapped, const Box *to, const ptrdiff_t shape[3]);

// threads.c: calls task(argument, i) for each i below count, each with this much stack to use.
// Returns false if some could not be run.
typedef void Task(void *argument, ptrdiff_t index);
bool run_tasks(Task *task, void *argument, ptrdiff_t count, size_t stack_bytes);

#endif
