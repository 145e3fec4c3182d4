/** Where each file lies in the package's folder. */
import { checkPackageName } from './names.js';

/** kernels.c comes first, as the advice on file size looks only at the first file. */
const NATIVE_FILES = [
  'kernels.c',
  'kernels.h',
  'entries.c',
  'native.h',
  'arrays.c',
  'copy.c',
  'threads.c',
  'module.c',
];
const MODULE_FILES = [
  '__init__.py',
  '_arguments.py',
  '_backend.py',
  '_native.pyi',
  '_stream.py',
  '_transform.py',
  'py.typed',
];

/** The module lies under src/, so that Python never takes the unbuilt folder for the installed package. */
export function pathsIn(packageName: string): string[] {
  checkPackageName(packageName);
  return [
    ...NATIVE_FILES.map((it) => `native/${it}`),
    ...MODULE_FILES.map((it) => `src/${packageName}/${it}`),
    'pyproject.toml',
    'setup.py',
    'MANIFEST.in',
  ];
}
