// The extension module. It reads arrays through the buffer protocol, so it needs no numpy to build.
// It is private: the Python code checks shapes, types and overlaps before each call.
#define Py_LIMITED_API 0x030B0000
#include <Python.h>
#include <string.h>

#include "native.h"

// On less work than this, giving up the GIL would take longer than the transform.
enum { LEAST_BYTES_WITHOUT_GIL = 4096 };

static const Kernel *kernel_at(PyObject *number) {
  const size_t index = PyLong_AsSize_t(number);
  if (index < KERNEL_COUNT) return &KERNELS[index];
  PyErr_SetString(PyExc_ValueError, "there is no such kernel; reinstall the package");
  return NULL;
}

static bool read_element(const Py_buffer *view, Array *array) {
  static const Element UNSIGNED[] = {[1] = U8, [2] = U16, [4] = U32, [8] = U64};
  static const Element SIGNED[] = {[1] = I8, [2] = I16, [4] = I32, [8] = I64};
  static const Element FLOATING[] = {[2] = F16, [4] = F32, [8] = F64};
  const char *format = view->format;
  array->is_swapped = *format == (PY_LITTLE_ENDIAN ? '>' : '<');
  array->item_bytes = view->itemsize;
  if (strchr("@=<>^", *format)) format++;
  if (strchr("efd", *format)) array->element = FLOATING[view->itemsize];
  else if (strchr("BHILQ", *format)) array->element = UNSIGNED[view->itemsize];
  else if (strchr("bhilq", *format)) array->element = SIGNED[view->itemsize];
  else if (*format == '?') array->element = BOOL;
  else PyErr_Format(PyExc_TypeError, "values in the format '%s' are not supported", view->format);
  return !PyErr_Occurred();
}

// A signal has no row axis, and gives -1 for it.
static bool read_array(const Py_buffer *view, Py_ssize_t row_axis, Py_ssize_t column_axis, Job *job, Array *array) {
  array->data = view->buf;
  array->rows = row_axis < 0 ? 1 : view->shape[row_axis];
  array->row_stride = row_axis < 0 ? 0 : view->strides[row_axis];
  array->columns = view->shape[column_axis];
  array->column_stride = view->strides[column_axis];
  job->outer_axes = 0;
  for (int axis = 0; axis < view->ndim; axis++) {
    if (axis == row_axis || axis == column_axis) continue;
    job->outer_shape[job->outer_axes] = view->shape[axis];
    array->strides[job->outer_axes++] = view->strides[axis];
  }
  return read_element(view, array);
}

// Gets all the buffers or none. Only the first need not be writable, and None gives an empty one.
static bool get_buffers(PyObject *const *objects, Py_buffer *views, int count) {
  for (int i = 0; i < count; i++) {
    views[i] = (Py_buffer){0};
    const int flags = i == 0 ? PyBUF_RECORDS_RO : PyBUF_RECORDS;
    if (objects[i] == Py_None || PyObject_GetBuffer(objects[i], &views[i], flags) == 0) continue;
    while (i-- > 0) PyBuffer_Release(&views[i]);
    return false;
  }
  return true;
}

// Releases the buffers, and returns the result unless an error is set.
static PyObject *finish(Py_buffer *views, int count, long result) {
  for (int i = 0; i < count; i++) PyBuffer_Release(&views[i]);
  return PyErr_Occurred() ? NULL : PyLong_FromLong(result);
}

static PyObject *wrong_arguments(void) {
  return PyErr_Format(PyExc_TypeError, "the arguments do not match _native.pyi");
}

static PyObject *transform(PyObject *Py_UNUSED(module), PyObject *const *args, Py_ssize_t count) {
  if (count != 8) return wrong_arguments();
  Job job;
  job.kernel = kernel_at(args[0]);
  job.call = (Call){.n = PyLong_AsSize_t(args[1])};
  const Py_ssize_t row_axis = PyLong_AsSsize_t(args[2]), column_axis = PyLong_AsSsize_t(args[3]);
  const Py_ssize_t workers = PyLong_AsSsize_t(args[4]);
  Py_buffer views[3];
  if (PyErr_Occurred() || !get_buffers(args + 5, views, 3)) return NULL;
  job.call.table = views[2].buf;
  if (read_array(&views[0], row_axis, column_axis, &job, &job.in) &&
      read_array(&views[1], row_axis, column_axis, &job, &job.out) && views[0].len > 0) {
    PyThreadState *paused = views[0].len >= LEAST_BYTES_WITHOUT_GIL ? PyEval_SaveThread() : NULL;
    const bool succeeded = run_job(&job, workers);
    if (paused) PyEval_RestoreThread(paused);
    if (!succeeded) PyErr_NoMemory();
  }
  return finish(views, 3, 0);
}

static PyObject *prepare(PyObject *Py_UNUSED(module), PyObject *const *args, Py_ssize_t count) {
  if (count != 3) return wrong_arguments();
  const Kernel *kernel = kernel_at(args[0]);
  Py_buffer views[2];
  if (!kernel || !get_buffers(args + 1, views, 2)) return NULL;
  kernel->prepare(&(Call){.divisors = views[0].buf, .table = views[1].buf});
  return finish(views, 2, 0);
}

typedef struct {
  const Kernel *kernel;
  Call call;
  int result;
} Frame;

static void run_frame(void *argument, ptrdiff_t Py_UNUSED(index)) {
  Frame *frame = argument;
  frame->result = frame->kernel->stream(&frame->call);
}

static PyObject *stream(PyObject *Py_UNUSED(module), PyObject *const *args, Py_ssize_t count) {
  if (count != 6) return wrong_arguments();
  Frame frame = {.kernel = kernel_at(args[0])};
  frame.call = (Call){.n = PyLong_AsSize_t(args[1]), .next = PyLong_AsSize_t(args[2])};
  Py_buffer views[3];
  if (PyErr_Occurred() || !get_buffers(args + 3, views, 3)) return NULL;
  frame.call.in = views[0].buf;
  frame.call.out = views[1].buf;
  frame.call.state = views[2].buf;
  // The GIL is kept, so that two threads cannot use one state at once.
  if (!run_tasks(run_frame, &frame, 1, frame.kernel->stack_bytes)) PyErr_NoMemory();
  return finish(views, 3, frame.result);
}

static PyObject *state_bytes(PyObject *Py_UNUSED(module), PyObject *number) {
  const Kernel *kernel = kernel_at(number);
  return kernel ? PyLong_FromSize_t(kernel->state_bytes) : NULL;
}

#define FAST_METHOD(name) {#name, (PyCFunction)(void (*)(void))name, METH_FASTCALL, NULL}

static PyMethodDef METHODS[] = {
  FAST_METHOD(transform),
  FAST_METHOD(prepare),
  FAST_METHOD(stream),
  {"state_bytes", state_bytes, METH_O, NULL},
  {NULL, NULL, 0, NULL},
};

static PyModuleDef MODULE = {PyModuleDef_HEAD_INIT, .m_name = "_native", .m_methods = METHODS};

PyMODINIT_FUNC PyInit__native(void) { return PyModuleDef_Init(&MODULE); }
