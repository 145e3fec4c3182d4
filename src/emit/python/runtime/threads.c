// Runs tasks on threads. A kernel keeps its scratch on the stack, so the calling thread takes a task
// only if its own stack has room.
#define _GNU_SOURCE
#include <stdint.h>
#include <stdlib.h>

#include "native.h"

enum {
  // For the frames around a kernel, and for a signal handler.
  STACK_MARGIN = 16 << 10,
  // What a stack of unknown size is taken to have left.
  ASSUMED_STACK = 48 << 10,
  // A multiple of every page size.
  STACK_UNIT = 256 << 10,
};

typedef struct Thread Thread;
static void run_task_of(Thread *thread);

#ifdef _WIN32
#include <process.h>
#include <windows.h>

typedef HANDLE Handle;

static unsigned __stdcall thread_main(void *thread) {
  run_task_of(thread);
  return 0;
}

static bool start_thread(Handle *handle, Thread *thread, size_t stack_bytes) {
  *handle = (HANDLE)_beginthreadex(NULL, (unsigned)stack_bytes, thread_main, thread,
                                   STACK_SIZE_PARAM_IS_A_RESERVATION, NULL);
  return *handle != NULL;
}

static void join_thread(Handle handle) {
  WaitForSingleObject(handle, INFINITE);
  CloseHandle(handle);
}
#else
#include <pthread.h>

typedef pthread_t Handle;

static void *thread_main(void *thread) {
  run_task_of(thread);
  return NULL;
}

static bool start_thread(Handle *handle, Thread *thread, size_t stack_bytes) {
  pthread_attr_t attributes;
  if (pthread_attr_init(&attributes) != 0) return false;
  const bool has_started = pthread_attr_setstacksize(&attributes, stack_bytes) == 0 &&
                           pthread_create(handle, &attributes, thread_main, thread) == 0;
  pthread_attr_destroy(&attributes);
  return has_started;
}

static void join_thread(Handle handle) { pthread_join(handle, NULL); }
#endif

typedef struct {
  uintptr_t low, high;
} Stack;

// Both ends are 0 where the system does not say.
static Stack own_stack(void) {
#if defined(__linux__)
  // The main thread's answer comes from reading a file, so each thread asks only once.
  static _Thread_local Stack known;
  pthread_attr_t attributes;
  if (known.high == 0 && pthread_getattr_np(pthread_self(), &attributes) == 0) {
    void *low;
    size_t bytes;
    if (pthread_attr_getstack(&attributes, &low, &bytes) == 0)
      known = (Stack){(uintptr_t)low, (uintptr_t)low + bytes};
    pthread_attr_destroy(&attributes);
  }
  return known;
#elif defined(__APPLE__)
  const uintptr_t high = (uintptr_t)pthread_get_stackaddr_np(pthread_self());
  return (Stack){high - pthread_get_stacksize_np(pthread_self()), high};
#else
  return (Stack){0, 0};
#endif
}

static size_t stack_left(void) {
  const Stack stack = own_stack();
  const uintptr_t here = (uintptr_t)&stack;
  return stack.low < here && here < stack.high ? here - stack.low : ASSUMED_STACK;
}

struct Thread {
  Task *task;
  void *argument;
  ptrdiff_t index;
  Handle handle;
  bool has_started;
};

static void run_task_of(Thread *thread) { thread->task(thread->argument, thread->index); }

bool run_tasks(Task *task, void *argument, ptrdiff_t count, size_t stack_bytes) {
  const bool has_room = stack_left() >= stack_bytes + STACK_MARGIN;
  if (has_room && count == 1) {
    task(argument, 0);
    return true;
  }
  Thread *threads = calloc((size_t)count, sizeof *threads);
  if (!threads) return false;
  // A new stack is generous, as pages that are never touched cost nothing.
  const size_t new_stack = (2 * stack_bytes / STACK_UNIT + 2) * STACK_UNIT;
  for (ptrdiff_t i = has_room; i < count; i++) {
    threads[i] = (Thread){.task = task, .argument = argument, .index = i};
    threads[i].has_started = start_thread(&threads[i].handle, &threads[i], new_stack);
  }
  bool succeeded = true;
  for (ptrdiff_t i = 0; i < count; i++) {
    if (threads[i].has_started) join_thread(threads[i].handle);
    else if (has_room) task(argument, i);
    else succeeded = false;
  }
  free(threads);
  return succeeded;
}
