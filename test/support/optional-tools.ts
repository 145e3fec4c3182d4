import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';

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
  iverilog: 'Verilog simulation',
  verilator: 'Verilog lint',
  yosys: 'Verilog synthesis',
  chromium: 'WebAssembly in a browser',
  libjpeg: 'the JPEG example',
  libvorbis: 'the Vorbis example, which also needs sound-theme-freedesktop',
  script: 'progress on a terminal',
};

export const SOUNDS = '/usr/share/sounds/freedesktop/stereo';
const HEADERS = { libjpeg: 'jpeglib.h', libvorbis: 'vorbis/codec.h' };

const found = new Map<string, boolean>();

export function isInstalled(tool: string) {
  const probe = () =>
    HEADERS[tool]
      ? spawnSync('gcc', ['-E', '-'], { input: `#include <${HEADERS[tool]}>` }).status === 0 &&
        (tool !== 'libvorbis' || existsSync(SOUNDS))
      : !spawnSync(tool, ['--version']).error;
  if (!found.has(tool)) found.set(tool, probe());
  return found.get(tool);
}
