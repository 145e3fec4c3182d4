/** What the C target supports, and the names that a kernel cannot have in C or C++. */
import { NATIVE } from '../../spec/platform.js';
import type { TargetRecord } from '../../spec/target-record.js';

const C_KEYWORDS = `alignas alignof and and_eq asm auto bitand bitor bool break case catch char
  char8_t char16_t char32_t class co_await co_return co_yield compl concept const const_cast
  consteval constexpr constinit continue decltype default delete do double dynamic_cast else enum
  explicit export extern false float for friend goto if inline int long mutable namespace new
  noexcept not not_eq nullptr operator or or_eq private protected public register reinterpret_cast
  requires restrict return short signed sizeof static static_assert static_cast struct switch
  template this thread_local throw true try typedef typeid typename typeof union unsigned using
  virtual void volatile wchar_t while xor xor_eq main std NULL offsetof linux unix i386`;

/** Compilers know these as built-ins, or the standard headers declare them. */
const C_LIBRARY = `abort abs assert atof atoi atol bcmp bcopy bsearch bzero calloc clock div errno
  exit fclose ffs fopen fprintf fputc fputs fread free fscanf fwrite getc getchar getenv index
  isalnum isalpha isascii isdigit islower isspace isupper labs llabs malloc alloca memchr memcmp
  memcpy memmove memset printf putc putchar puts qsort rand random read realloc remove rename rindex
  scanf signal snprintf sprintf srand sscanf stderr stdin stdout strcat strchr strcmp strcpy strdup
  strlen strncat strncmp strncpy strrchr strstr system time tolower toupper write fork`;

const C_MATH = `acos acosh asin asinh atan atan2 atanh cabs carg cbrt ccos ceil cexp cimag clog conj
  copysign cos cosh cpow creal csin csqrt drem erf erfc exp exp10 exp2 expm1 fabs fdim finite floor
  fma fmax fmin fmod frexp gamma hypot ilogb isinf isnan j0 j1 jn ldexp lgamma llrint llround log
  log10 log1p log2 logb lrint lround modf nan nearbyint nextafter pow remainder remquo rint round
  scalb scalbn signbit sin sincos sinh sqrt tan tanh tgamma trunc y0 y1 yn`;

/** The locals through which the generated code calls the kernel. */
const LOCALS = 'in out count in_stride out_stride packed now next step i';

export const C: TargetRecord = {
  title: 'C',
  aliases: ['c99'],
  extensions: ['c', 'h', 'cc', 'cpp', 'hpp'],
  device: 'processor',
  platform: NATIVE,
  precisions: ['f32', 'f64', 'i32', 'exact', 'q31'],
  simd: ['dispatch', '128', '256', '512'],
  fastestSimd: () => 'dispatch',
  entries: ['one', 'batch', 'strided', 'image', 'columns', 'stream'],
  reservedNames: () =>
    String.raw`${C_KEYWORDS} ${C_LIBRARY} ${C_MATH.replace(/\w+/g, '$&[fl]?')} \w+_t (dctgen|DCTGEN)_\w* ${LOCALS}`,
  hasGlobalNames: true,
  hasHeaders: true,
  threadStack: 'pthread_attr_setstacksize',
  emitter: () => import('./index.js'),
  runner: () => import('./runner.js'),
};
