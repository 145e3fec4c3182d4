/** Checks the name of a Python package. */
import { quote, UsageError } from '../../spec/usage-error.js';

export const PYTHON_KEYWORDS = `False None True and as assert async await break class continue def del elif else
  except finally for from global if import in is lambda nonlocal not or pass raise return try while
  with yield`;

/** The standard modules of Python 3.11 and later. */
const STANDARD_MODULES = `abc aifc annotationlib antigravity argparse array ast asynchat asyncio
  asyncore atexit audioop base64 bdb binascii bisect builtins bz2 cProfile calendar cgi cgitb
  chunk cmath cmd code codecs codeop collections colorsys compileall compression concurrent
  configparser contextlib contextvars copy copyreg crypt csv ctypes curses dataclasses datetime
  dbm decimal difflib dis distutils doctest email encodings ensurepip enum errno faulthandler
  fcntl filecmp fileinput fnmatch fractions ftplib functools gc genericpath getopt getpass gettext
  glob graphlib grp gzip hashlib heapq hmac html http idlelib imaplib imghdr imp importlib inspect
  io ipaddress itertools json keyword lib2to3 linecache locale logging lzma mailbox mailcap
  marshal math mimetypes mmap modulefinder msilib msvcrt multiprocessing netrc nis nntplib nt
  ntpath nturl2path numbers opcode operator optparse os ossaudiodev pathlib pdb pickle pickletools
  pipes pkgutil platform plistlib poplib posix posixpath pprint profile profiling pstats pty pwd
  py_compile pyclbr pydoc pydoc_data pyexpat queue quopri random re readline reprlib resource
  rlcompleter runpy sched secrets select selectors shelve shlex shutil signal site sitecustomize
  smtpd smtplib sndhdr socket socketserver spwd sqlite3 sre_compile sre_constants sre_parse ssl
  stat statistics string stringprep struct subprocess sunau symtable sys sysconfig syslog tabnanny
  tarfile telnetlib tempfile termios test textwrap this threading time timeit tkinter token
  tokenize tomllib trace traceback tracemalloc tty turtle turtledemo types typing unicodedata
  unittest urllib usercustomize uu uuid venv warnings wave weakref webbrowser winreg winsound
  wsgiref xdrlib xml xmlrpc zipapp zipfile zipimport zlib zoneinfo`;

/** pip would uninstall one of these to install a package of the same name, in any letter case. */
const NEEDED_PACKAGES = 'numpy scipy pip setuptools wheel pkg_resources';

export const DEFAULT_PACKAGE_NAME = 'kernels';

export function checkPackageName(name: string): void {
  const isAmong = (names: string, word = name): boolean => names.split(/\s+/).includes(word);
  const refuse = (cause: string, better: string): never => {
    throw new UsageError(
      `the folder's name is the package's, and ${quote(name)} ${cause}; use a folder such as ${better}`,
      'out',
    );
  };
  // pip also wants a letter or a digit at each end.
  if (!/^[A-Za-z](?:\w{0,98}[A-Za-z0-9])?$/.test(name))
    refuse(
      'is not a letter followed by letters, digits and inner underscores',
      DEFAULT_PACKAGE_NAME,
    );
  if (isAmong(PYTHON_KEYWORDS)) refuse('is a keyword of Python', `${name}_kernels`);
  if (isAmong(STANDARD_MODULES)) refuse('is a standard module', `${name}_kernels`);
  if (isAmong(NEEDED_PACKAGES, name.toLowerCase()))
    refuse(`would hide ${name.toLowerCase()}`, `${name}_kernels`);
}
