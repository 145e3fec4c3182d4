// Runs a kernel over arrays of any layout. An array that no entry point can take as it lies
// passes through a panel, which is a buffer that holds a few transforms.
#include <stdint.h>
#include <stdlib.h>

#include "native.h"

enum {
  // A panel of this size stays in the first cache.
  PANEL_BYTES = 16 << 10,
  // Long transforms get a larger panel, up to this size, so that each cache line is used whole.
  LARGEST_PANEL_BYTES = 256 << 10,
  CACHE_LINE = 64,
  // This many transforms fill the widest vector. Fewer in a row are not worth a call of their own.
  FULL_RUN = 16,
  // A thread must have this many values to repay its start.
  VALUES_PER_WORKER = 1 << 15,
};

typedef struct {
  const Job *job;
  // Whether the transforms lie side by side for k_columns, and not back to back for k_batch.
  bool uses_columns;
  bool gathers, scatters;
  // Whether the input is gathered into the output, and transformed there.
  bool gathers_in_place;
  // A run is the transforms along the innermost outer axis.
  ptrdiff_t run_length;
  ptrdiff_t total, per_call, per_worker;
  size_t in_panel_bytes, out_panel_bytes;
  char *panels;
} Plan;

static ptrdiff_t least(ptrdiff_t a, ptrdiff_t b) { return a < b ? a : b; }
static ptrdiff_t greatest(ptrdiff_t a, ptrdiff_t b) { return a > b ? a : b; }
static ptrdiff_t magnitude(ptrdiff_t a) { return a < 0 ? -a : a; }
static ptrdiff_t round_up(ptrdiff_t a, ptrdiff_t unit) { return (a + unit - 1) / unit * unit; }
static ptrdiff_t values_of(const Array *array) { return array->rows * array->columns; }

static void swap_with_next(ptrdiff_t *pair) {
  const ptrdiff_t first = pair[0];
  pair[0] = pair[1];
  pair[1] = first;
}

// Orders the outer axes by the output's strides, and merges those that step through memory as one.
static void simplify_outer_axes(Job *job) {
  ptrdiff_t *shape = job->outer_shape, *in = job->in.strides, *out = job->out.strides;
  for (int next = 1; next < job->outer_axes; next++) {
    for (int i = next - 1; i >= 0 && magnitude(out[i]) < magnitude(out[i + 1]); i--) {
      swap_with_next(shape + i);
      swap_with_next(in + i);
      swap_with_next(out + i);
    }
  }
  int last = -1;
  for (int i = 0; i < job->outer_axes; i++) {
    if (shape[i] == 1) continue;
    if (last >= 0 && in[last] == shape[i] * in[i] && out[last] == shape[i] * out[i])
      shape[last] *= shape[i];
    else
      shape[++last] = shape[i];
    in[last] = in[i];
    out[last] = out[i];
  }
  if (last < 0) {
    shape[++last] = 1;
    in[0] = out[0] = 0;
  }
  job->outer_axes = last + 1;
}

static ptrdiff_t run_stride(const Job *job, const Array *array) {
  return array->strides[job->outer_axes - 1];
}

// Whether C can read the array's values as this type.
static bool is_native(const Job *job, const Array *array, Element element) {
  uintptr_t offsets = (uintptr_t)array->data | (uintptr_t)array->column_stride;
  for (int i = 0; i < job->outer_axes; i++) offsets |= (uintptr_t)array->strides[i];
  return array->element == element && !array->is_swapped &&
         (offsets & (uintptr_t)(array->item_bytes - 1)) == 0;
}

static bool suits_batch(const Plan *plan, const Array *array, Element element) {
  const ptrdiff_t bytes = array->item_bytes;
  return is_native(plan->job, array, element) &&
         (array->columns == 1 || array->column_stride == bytes) &&
         (array->rows == 1 || array->row_stride == array->columns * bytes) &&
         (plan->run_length == 1 || run_stride(plan->job, array) == values_of(array) * bytes);
}

static bool suits_columns(const Plan *plan, const Array *array, Element element) {
  return is_native(plan->job, array, element) && run_stride(plan->job, array) == array->item_bytes;
}

static Plan plan_for(const Job *job, ptrdiff_t workers) {
  const Kernel *kernel = job->kernel;
  const Array *in = &job->in, *out = &job->out;
  Plan plan = {.job = job, .run_length = job->outer_shape[job->outer_axes - 1], .total = 1};
  for (int i = 0; i < job->outer_axes; i++) plan.total *= job->outer_shape[i];

  const ptrdiff_t in_bytes = values_of(in) * (ptrdiff_t)kernel->in_bytes;
  const ptrdiff_t out_bytes = values_of(out) * out->item_bytes;
  const ptrdiff_t bytes = greatest(in_bytes, out_bytes);
  const bool is_aliased = in->data == out->data;
  plan.uses_columns =
    kernel->columns && plan.run_length >= FULL_RUN && suits_columns(&plan, out, kernel->out);
  if (plan.uses_columns) {
    plan.gathers = !suits_columns(&plan, in, kernel->in);
  } else {
    // Short runs are collected in a panel, so that the batch can fill its vectors.
    const bool has_short_runs = job->outer_axes > 1 && plan.run_length < FULL_RUN &&
                                plan.run_length * bytes < PANEL_BYTES;
    plan.gathers = has_short_runs || !suits_batch(&plan, in, kernel->in);
    plan.scatters = has_short_runs || !suits_batch(&plan, out, kernel->out);
  }
  if (is_aliased && !kernel->works_in_place) plan.gathers = true;
  plan.gathers_in_place = plan.gathers && !plan.scatters && !is_aliased && kernel->works_in_place;

  plan.per_call = plan.total;
  if (plan.gathers || plan.scatters) {
    const ptrdiff_t wanted = round_up(greatest(PANEL_BYTES / bytes, 1), FULL_RUN);
    const ptrdiff_t most = greatest(LARGEST_PANEL_BYTES / bytes, plan.uses_columns ? FULL_RUN : 1);
    plan.per_call = least(plan.total, least(wanted, most));
  }
  if (plan.gathers && !plan.gathers_in_place)
    plan.in_panel_bytes = (size_t)round_up(plan.per_call * in_bytes, CACHE_LINE);
  if (plan.scatters) plan.out_panel_bytes = (size_t)round_up(plan.per_call * out_bytes, CACHE_LINE);

  workers = greatest(1, least(workers, plan.total * values_of(in) / VALUES_PER_WORKER));
  plan.per_worker = round_up(plan.total, workers) / workers;
  // Whole vectors also keep two threads from writing to one cache line.
  if (plan.per_worker > FULL_RUN) plan.per_worker = round_up(plan.per_worker, FULL_RUN);
  return plan;
}

// The array from this transform on, to the end of its run.
static Box box_in_array(const Job *job, const Array *array, ptrdiff_t transform) {
  char *data = array->data;
  for (int i = job->outer_axes - 1; transform > 0; i--) {
    data += transform % job->outer_shape[i] * array->strides[i];
    transform /= job->outer_shape[i];
  }
  return (Box){data, array->element, {run_stride(job, array), array->row_stride, array->column_stride}};
}

static Box box_in_panel(const Plan *plan, const Array *array, char *data, Element element, ptrdiff_t bytes) {
  if (plan->uses_columns) return (Box){data, element, {bytes, 0, plan->per_call * bytes}};
  return (Box){data, element, {values_of(array) * bytes, array->columns * bytes, bytes}};
}

// Copies transforms from the input to a panel, or from a panel to the output, a run at a time.
static void copy_runs(const Plan *plan, const Array *array, Box panel, ptrdiff_t first, ptrdiff_t end) {
  while (first < end) {
    const ptrdiff_t count = least(end - first, plan->run_length - first % plan->run_length);
    const ptrdiff_t shape[3] = {count, array->rows, array->columns};
    const Box own = box_in_array(plan->job, array, first);
    if (array == &plan->job->in) copy_box(&own, array->is_swapped, &panel, shape);
    else copy_box(&panel, false, &own, shape);
    panel.data += count * panel.strides[0];
    first += count;
  }
}

static void run_share(void *argument, ptrdiff_t worker) {
  const Plan *plan = argument;
  const Job *job = plan->job;
  const Kernel *kernel = job->kernel;
  const ptrdiff_t in_item = (ptrdiff_t)kernel->in_bytes, out_item = job->out.item_bytes;
  const size_t panels_at = (size_t)worker * (plan->in_panel_bytes + plan->out_panel_bytes);
  const ptrdiff_t end = least(plan->total, (worker + 1) * plan->per_worker);
  for (ptrdiff_t first = worker * plan->per_worker, count; first < end; first += count) {
    count = least(plan->per_call, end - first);
    if (!plan->gathers || !plan->scatters)
      count = least(count, plan->run_length - first % plan->run_length);
    const Box out = plan->scatters
      ? box_in_panel(plan, &job->out, plan->panels + panels_at + plan->in_panel_bytes, kernel->out, out_item)
      : box_in_array(job, &job->out, first);
    const Box in = plan->gathers_in_place ? out
      : plan->gathers ? box_in_panel(plan, &job->in, plan->panels + panels_at, kernel->in, in_item)
      : box_in_array(job, &job->in, first);

    Call call = job->call;
    call.in = in.data;
    call.out = out.data;
    call.count = (size_t)count;
    if (plan->uses_columns) {
      call.in_stride = in.strides[2] / in_item;
      call.out_stride = out.strides[2] / out_item;
    }
    if (plan->gathers) copy_runs(plan, &job->in, in, first, first + count);
    (plan->uses_columns ? kernel->columns : kernel->batch)(&call);
    if (plan->scatters) copy_runs(plan, &job->out, out, first, first + count);
  }
}

bool run_job(Job *job, ptrdiff_t workers) {
  simplify_outer_axes(job);
  Plan plan = plan_for(job, workers);
  workers = round_up(plan.total, plan.per_worker) / plan.per_worker;
  const size_t bytes = (size_t)workers * (plan.in_panel_bytes + plan.out_panel_bytes);
  char *memory = NULL;
  if (bytes > 0) {
    memory = malloc(bytes + CACHE_LINE);
    if (!memory) return false;
    plan.panels = memory + CACHE_LINE - (uintptr_t)memory % CACHE_LINE;
  }
  const bool succeeded = run_tasks(run_share, &plan, workers, job->kernel->stack_bytes);
  free(memory);
  return succeeded;
}
