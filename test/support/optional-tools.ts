import { spawnSync } from 'node:child_process';
import { existsSync, readdirSync } from 'node:fs';

/** The tools that some tests need, and what goes untested without each. */
export const OPTIONAL_TOOLS = {
  gcc: 'C under gcc, tune, verify --run and the C examples',
  'g++': 'C used from C++',
  clang: 'C under clang',
  'aarch64-linux-gnu-gcc': 'NEON',
  'qemu-aarch64': 'NEON',
  'arm-linux-gnueabihf-gcc': 'ARMv7',
  'qemu-arm': 'ARMv7',
  'i686-linux-gnu-gcc': '32-bit x86',
  'qemu-i386': '32-bit x86',
  'qemu-x86_64': '--simd dispatch',
  emcc: 'C under Emscripten',
  rustc: 'Rust',
  rustfmt: "Rust's layout",
  'clippy-driver': "Rust's lints",
  cargo: 'the Rust example',
  'rust-aarch64': "Rust with NEON, which needs rustup's target or RUST_AARCH64_SYSROOT",
  'rust-1.63': 'Rust 1.63, which needs OLD_RUST to name the folder that .ci/run unpacks',
  libfaad: 'the AAC example',
  libopus: 'the Opus example',
  iverilog: 'Verilog simulation',
  verilator: 'Verilog lint',
  yosys: 'Verilog synthesis',
  chromium: 'WebAssembly in a browser',
  libjpeg: 'the JPEG example',
  libvorbis: 'the Vorbis example, which also needs sound-theme-freedesktop',
  'debian-python':
    "Python with numpy 1, which needs Debian's python3-dev, -venv, -scipy, -pytest and -wheel-whl",
  'conda-python':
    'Python with numpy 2, which needs PYTHON to name the environment that .ci/run makes',
  script: 'progress on a terminal',
};

export const SOUNDS = '/usr/share/sounds/freedesktop/stereo';
const HEADERS = {
  libjpeg: 'jpeglib.h',
  libvorbis: 'vorbis/codec.h',
  libfaad: 'neaacdec.h',
  libopus: 'opus/opus.h',
};

export const RUSTC = process.env.RUSTC ?? 'rustc';
const { RUST_AARCH64_SYSROOT } = process.env;
export const ARM_RUST = RUST_AARCH64_SYSROOT ? ['--sysroot', RUST_AARCH64_SYSROOT] : [];

function hasArmRust() {
  const args = [...ARM_RUST, '--target=aarch64-unknown-linux-gnu', '--print=target-libdir'];
  return existsSync(spawnSync(RUSTC, args, { encoding: 'utf8' }).stdout?.trim() ?? '');
}

export const [DEBIAN_PYTHON, DEBIAN_WHEELS] = ['/usr/bin/python3', '/usr/share/python-wheels'];
export const PYTHON = process.env.PYTHON ?? 'python3';
const imports = (python, modules) => spawnSync(python, ['-c', `import ${modules}`]).status === 0;

const PROBES = {
  'rust-aarch64': hasArmRust,
  'rust-1.63': () => existsSync(`${process.env.OLD_RUST}/usr/bin/rustc`),
  'debian-python': () =>
    imports(DEBIAN_PYTHON, 'scipy, pytest, ensurepip') &&
    readdirSync(DEBIAN_WHEELS).some((it) => it.startsWith('wheel-')),
  'conda-python': () => imports(PYTHON, 'scipy, pytest, build, mypy, ruff, PIL, setuptools'),
};

const found = new Map<string, boolean>();

export function isInstalled(tool: string) {
  const probe = () =>
    HEADERS[tool]
      ? spawnSync('gcc', ['-E', '-'], { input: `#include <${HEADERS[tool]}>` }).status === 0 &&
        (tool !== 'libvorbis' || existsSync(SOUNDS))
      : !spawnSync(tool, ['--version']).error;
  if (!found.has(tool)) found.set(tool, (PROBES[tool] ?? probe)());
  return found.get(tool);
}
