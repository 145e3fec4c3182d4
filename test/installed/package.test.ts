// The package as users get it: installed outside the checkout, and built into their projects.
import {
  appendFileSync,
  cpSync,
  existsSync,
  mkdtempSync,
  readFileSync,
  realpathSync,
  rmSync,
  statSync,
  symlinkSync,
  utimesSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { pathToFileURL } from 'node:url';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { browse } from '../support/browser.js';
import { PHOTO, stereoWav } from '../support/media.js';
import { PYTHON } from '../support/optional-tools.js';
import { SKIP_OWN_LIBRARY } from '../support/scripts.js';
import { attempt, dctgen, onPath, ROOT, run } from '../support/tools.js';

const home = mkdtempSync(join(tmpdir(), 'dctgen installed '));
const repository = join(home, 'repository');
let tarball, packed;

beforeAll(() => {
  // The work tree, and not the last commit, is what is being tested.
  const files = run('git', ['ls-files', '-z', '--cached', '--others', '--exclude-standard'], {
    cwd: ROOT,
  });
  for (const file of files.split('\0').filter(Boolean))
    cpSync(join(ROOT, file), join(repository, file));
  const identity = ['-c', 'user.name=test', '-c', 'user.email=test@example.invalid'];
  for (const args of [['init'], ['add', '.'], [...identity, 'commit', '-m', 'Test']])
    run('git', args, { cwd: repository });
  // Packing builds anew, and other tests may be using the checkout's build.
  symlinkSync(join(ROOT, 'node_modules'), join(repository, 'node_modules'), 'junction');
  const pack = ['pack', '--json', '--pack-destination', home];
  [packed] = JSON.parse(run('npm', pack, { cwd: repository }));
  tarball = join(home, packed.filename);
});
afterAll(() => rmSync(home, { recursive: true, force: true }));

const installs = new Map();

function install(source, example?) {
  const cwd = mkdtempSync(join(home, 'install-'));
  writeFileSync(join(cwd, 'package.json'), '{ "private": true, "type": "module" }');
  if (example) cpSync(join(repository, 'examples', example), cwd, { recursive: true });
  const quick = ['--prefer-offline', '--no-audit', '--no-fund'];
  run('npm', ['install', ...quick, '--save-dev', `dctgen@${source}`], { cwd });
  return cwd;
}

/** Each source is installed once, and each project gets hard links to those files. */
function projectWith(source, example?) {
  if (!installs.has(source)) installs.set(source, install(source));
  const cwd = mkdtempSync(join(home, 'project-'));
  cpSync(join(installs.get(source), 'package.json'), join(cwd, 'package.json'));
  run('cp', ['-al', join(installs.get(source), 'node_modules'), cwd]);
  if (example) cpSync(join(repository, 'examples', example), cwd, { recursive: true });
  return cwd;
}

test('the tarball holds only what users need', () => {
  const tops = new Set(packed.files.map(({ path }) => path.split('/')[0]));
  expect([...tops].sort()).toEqual([
    'LICENSE',
    'README.md',
    'bin',
    'cmake',
    'dctgen.schema.json',
    'dist',
    'docs',
    'package.json',
  ]);
  expect(packed.unpackedSize).toBeLessThan(1e6);
});

test.each(['the tarball', 'a git URL'])(
  'from %s, the command and the typed library work',
  (from) => {
    const cwd = projectWith(from === 'a git URL' ? `git+${pathToFileURL(repository)}` : tarball);
    const expected = dctgen('--n 16 --target c').stdout;
    expect(run('npx', ['--no-install', 'dctgen', '--n', '16', '--target', 'c'], { cwd })).toBe(
      expected,
    );
    writeFileSync(
      join(cwd, 'use.ts'),
      `import { generate, type Report } from 'dctgen';
const { code, report }: { code: string; report: Report } = await generate({ n: 16, target: 'c' });
// @ts-expect-error The types know the targets.
export const wrong = () => generate({ n: 16, target: 'cobol' });
console.log(report.mul, code.length, (await generate({ n: 4, target: 'ts' })).report.mul);`,
    );
    run(
      process.execPath,
      [
        join(ROOT, 'node_modules/typescript/bin/tsc'),
        '--strict',
        SKIP_OWN_LIBRARY,
        '--module',
        'nodenext',
        'use.ts',
      ],
      { cwd },
    );
    expect(run(process.execPath, ['use.js'], { cwd })).toBe(`32 ${expected.length} 4\n`);
  },
);

const GUIDE = readFileSync(join(ROOT, 'docs/getting-started.md'), 'utf8');

/** A virtual environment that has scipy and setuptools already, so that pip needs no network. */
function withPython(cwd) {
  run(PYTHON, ['-m', 'venv', '--system-site-packages', '--without-pip', 'venv'], { cwd });
  writeFileSync(join(cwd, 'venv/bin/pip'), '#!/bin/sh\nexec python -m pip "$@"', { mode: 0o755 });
  // pip reads this value as that of --build-isolation.
  const offline = { PIP_NO_INDEX: '1', PIP_NO_BUILD_ISOLATION: 'off' };
  return { ...offline, PATH: join(cwd, 'venv/bin') + delimiter + process.env.PATH };
}

test.each(['C', 'Python', 'Rust', 'TypeScript'])(
  'getting started in %s works as printed',
  (language) => {
    const [section] = new RegExp(`(?<=\n## ${language}\n)[^]*?(?=\n## |$)`).exec(GUIDE);
    const cwd = projectWith(tarball);
    const [, file, source] = /`(main\.\w+)`:\s+```\w+\n([^]*?)```/.exec(section);
    writeFileSync(join(cwd, file), source);
    const env = { ...process.env, ...(language === 'Python' && withPython(cwd)) };
    const steps = /```console\n([^]*?)```/.exec(section)[1].split(/^\$ /m).slice(1);
    expect(steps.length).toBeGreaterThan(1);
    for (const step of steps) {
      const [, command, shown, isCut] = /^(.*)\n([^]*?)(\.\.\.\n)?$/.exec(step);
      const output = run('sh', ['-c', command], { cwd, env });
      expect(isCut ? output.slice(0, shown.length) : output, command).toBe(shown);
    }
  },
);

test('an npm project generates in its prebuild step', () => {
  const cwd = install(tarball, 'phash');
  run('npm', ['run', 'build'], { cwd });
  expect(run(process.execPath, ['build/hash.js', PHOTO], { cwd })).toMatch(/^[0-9a-f]{16} 0 /);
});

test('a Makefile generates once, and compiles again only when the code changes', async () => {
  const cwd = projectWith(tarball, 'mdct');
  writeFileSync(join(cwd, 'in.wav'), stereoWav(3000));
  run('make', ['-j4'], { cwd });
  run('gen/roundtrip', ['in.wav', 'out.wav'], { cwd });
  expect(readFileSync(join(cwd, 'out.wav')).equals(stereoWav(3000))).toBe(true);

  const config = join(cwd, 'dctgen.config.json');
  utimesSync(config, new Date(), new Date());
  expect(run('make', [], { cwd })).not.toContain('roundtrip.c');
  // File dates are coarse, and make takes an edit in the same tick as its stamp for an older one.
  await setTimeout(50);
  writeFileSync(config, readFileSync(config, 'utf8').replace('"n"', '"norm": "ortho", "n"'));
  expect(run('make', [], { cwd })).toContain('roundtrip.c');
  for (const file of ['gen/mdct.c', 'gen/mdct.h']) {
    rmSync(join(cwd, file));
    run('make', ['-j4'], { cwd });
    expect(existsSync(join(cwd, file)), file).toBe(true);
  }
  expect(run('make', [], { cwd })).not.toContain('dctgen');
});

test.each(['Unix Makefiles', 'Ninja'])(
  'CMake with %s links a kernel, and keeps it current',
  (generator) => {
    const cwd = projectWith(tarball, 'cmake');
    const first = () => {
      run('cmake', ['-B', 'build', '-G', generator], { cwd });
      run('cmake', ['--build', 'build', '-j4'], { cwd });
      return run('build/cepstrum', [], { cwd }).split('\n')[0];
    };
    expect(first()).toBe(Math.sqrt(32).toFixed(4));
    const built = statSync(join(cwd, 'build/cepstrum')).mtimeMs;
    first();
    expect(statSync(join(cwd, 'build/cepstrum')).mtimeMs).toBe(built);
    const lists = join(cwd, 'CMakeLists.txt');
    writeFileSync(lists, readFileSync(lists, 'utf8').replace('--norm ortho', '--simd dispatch'));
    expect(first()).toBe('32.0000');
    expect(readFileSync(join(cwd, 'build/dctgen/mfcc/mfcc.c'), 'utf8')).toContain(
      'DCTGEN_PICK(mfcc)',
    );
    for (const file of ['mfcc.c', 'mfcc.h'].map((it) => join(cwd, 'build/dctgen/mfcc', it))) {
      rmSync(file);
      run('cmake', ['--build', 'build', '-j4'], { cwd });
      expect(existsSync(file), file).toBe(true);
    }
  },
);

test('CMake warns of two kernels with one name, and refuses to link both', () => {
  const cwd = projectWith(tarball, 'cmake');
  const configure = (lines) => {
    appendFileSync(join(cwd, 'CMakeLists.txt'), lines);
    return attempt('cmake', ['-B', 'build'], { cwd });
  };
  const warned = configure(`dctgen_add_kernel(other FLAGS --n 32 --name mfcc)
file(TOUCH inner.cpp)
add_library(inner STATIC inner.cpp)
target_link_libraries(inner PRIVATE other)\n`);
  expect(warned).toMatchObject({
    status: 0,
    stderr: expect.stringMatching(/named mfcc[^]*--name/),
  });
  run('cmake', ['--build', 'build'], { cwd });
  configure('target_link_libraries(cepstrum PRIVATE inner)\n');
  expect(attempt('cmake', ['--build', 'build'], { cwd }).stderr).toMatch(
    /multiple definition.*mfcc/,
  );
});

test('CMake builds a kernel under a cross toolchain, and with clang-cl', () => {
  const cwd = projectWith(tarball, 'cmake');
  const clangCl = join(cwd, 'clang-cl');
  symlinkSync(realpathSync(onPath('clang')), clangCl);
  const toolchains = {
    arm: { SYSTEM_NAME: 'Linux', C_COMPILER: 'aarch64-linux-gnu-gcc' },
    windows: { SYSTEM_NAME: 'Windows', C_COMPILER: clangCl, C_COMPILER_WORKS: 1, C_FLAGS: '/WX' },
  };
  const lists = join(cwd, 'CMakeLists.txt');
  writeFileSync(
    lists,
    readFileSync(lists, 'utf8')
      .replace('CXX', 'C')
      .replace(/add_executable[^]*/, ''),
  );
  for (const [name, settings] of Object.entries(toolchains)) {
    const defines = Object.entries({
      ...settings,
      FIND_ROOT_PATH: '/usr/aarch64-linux-gnu',
      FIND_ROOT_PATH_MODE_PACKAGE: 'ONLY',
    }).map(([key, value]) => `-DCMAKE_${key}=${value}`);
    run('cmake', ['-B', name, '-G', 'Ninja', ...defines], { cwd });
    const object = `CMakeFiles/mfcc.dir/dctgen/mfcc/mfcc.c.${name === 'arm' ? 'o' : 'obj'}`;
    run('ninja', ['-C', name, object], { cwd });
    expect(existsSync(join(cwd, name, object))).toBe(true);
  }
});

test('a web page transforms a picture through WebGPU', async () => {
  const cwd = projectWith(tarball, 'web');
  run('npx', ['--no-install', 'dctgen', 'build'], { cwd });
  const paths = ['/index.html', '/main.js', '/gen/dct.wgsl'];
  const open = await browse(
    Object.fromEntries(paths.map((it) => [it, readFileSync(join(cwd, it))])),
  );
  const page = await open('/index.html');
  await page.setInputFiles('#picture', PHOTO);
  await page.locator('#status', { hasNotText: 'Choose' }).waitFor({ timeout: 60_000 });
  const [, kept, psnr] =
    /Kept ([\d.]+)%.*PSNR ([\d.]+)/.exec(await page.textContent('#status')) ?? [];
  expect(Number(kept)).toBeLessThan(10);
  expect(Number(psnr)).toBeGreaterThan(32);
});
