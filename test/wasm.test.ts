import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { buildSync } from 'esbuild';
import { describe, expect, test } from 'vitest';
import loadWabt from 'wabt';
import SOURCES from '../src/emit/typescript/runtime.json' with { type: 'json' };
import { generate } from '../src/index.js';
import { browse } from './support/browser.js';
import { ARRAYS, fileOf, load, scriptOf } from './support/kernels.js';
import { inputsFor, times } from './support/reference.js';
import { allocatedBy } from './support/scripts.js';
import { dctgen, has, run, scratch } from './support/tools.js';

const simd = 'wasm';
const f32 = { precision: 'f32' };

test('runtime.json holds the current text of runtime/ (npm run generate remakes it)', () => {
  const folder = join(import.meta.dirname, '../src/emit/typescript/runtime');
  const files = readdirSync(folder).filter((it) => it.endsWith('.ts'));
  const texts = files.map((it) => [it, readFileSync(join(folder, it), 'utf8')]);
  expect(SOURCES).toEqual(Object.fromEntries(texts));
});

// Between them: rounds, packed lanes, blocks, loops, tables of places, scalar steps and long graphs.
test.each([
  { n: 2 },
  { n: 16, ...f32, keep: 5 },
  { n: 256, ...f32, type: 'dct3' },
  { n: 128, ...f32, algorithm: 'rotation', loops: true },
  { n: 120, type: 'mdct', inverse: true },
  { n: 64, ...f32, algorithm: 'tangent', scaled: true },
  { n: '4x4', ...f32, norm: 'ortho' },
  { n: '35x10', ...f32, loops: true, inverse: true },
  { n: 6, precision: 'i32', weights: [0, 1, -1, 2, 0, 3] },
  { n: '8x8', precision: 'i32', inverse: true, norm: 'ortho' },
])('%j gives the bits of plain JavaScript', async (options) => {
  const [plain, fast] = [await scriptOf(options), await scriptOf({ ...options, simd })];
  const { inputs, outputs, precision } = plain.report;
  const values = inputsFor(plain.report, 7);
  const expected = plain.transform(values).map((it) => it + 0);
  const Values = ARRAYS[precision];
  const own = fast.k_buffers(7);
  own.input.set(values);
  expect(own.input.buffer).toBe(own.output.buffer);

  for (const input of [values, Values.from(values), own.input]) {
    for (const output of [[...expected], new Float64Array(7 * outputs), own.output]) {
      fast.k_batch(input, output.fill(99));
      expect(Array.from(output, (it: number) => it + 0)).toEqual(expected);
      output.fill(99);
      for (let i = 0; i < 7; i++) fast.k(input, output, i * inputs, i * outputs);
      expect(Array.from(output, (it: number) => it + 0)).toEqual(expected);
    }
  }
  if (inputs === outputs) fast.k_batch(own.input, own.input);
  if (inputs === outputs) expect(Array.from(own.input, (it: number) => it + 0)).toEqual(expected);
  expect(fast.k_scale).toEqual(plain.k_scale);
});

describe('n = 12', async () => {
  const options = { n: 12, ...f32, name: 'k', target: 'js' };
  const [plain, fast] = [await generate(options), await generate({ ...options, simd })];
  const ramp = (length: number) => Float32Array.from({ length }, (_, i) => (i * i) % 1001);
  const batchOf = (module, input, count?) => {
    const output = new Float32Array(input.length).fill(99);
    module.k_batch(input, output, count);
    return output.map((it) => it + 0);
  };

  /** The module, and the pages of each memory that it asks for. Only the first `most` requests succeed. */
  const watched = (most = Infinity) => {
    const sizes = [];
    const Memory = function (size) {
      expect(size.initial).toBe(size.maximum);
      if (sizes.push(size.maximum) > most) throw new RangeError('out of memories');
      return new WebAssembly.Memory(size);
    };
    const { Module, Instance } = WebAssembly;
    const module = load(fast.code, { globalThis: { WebAssembly: { Module, Instance, Memory } } });
    return { module, sizes };
  };

  test('an import takes no memory, and batches of any length share one with small buffers', () => {
    const { module, sizes } = watched();
    expect(sizes).toEqual([]);
    const early = module.k_buffers(3);
    early.input.fill(5);
    const input = ramp(12 * 200_001);
    for (const count of [undefined, 90_000, 777, 0]) {
      const [ours, theirs] = [module, load(plain.code)].map((it) =>
        Buffer.from(batchOf(it, input, count).buffer),
      );
      expect(ours.equals(theirs), `${count}`).toBe(true);
    }
    expect(sizes).toEqual([129]);
    module.k_buffers(100_000).input.fill(1);
    expect([...early.input]).toEqual(times(36, () => 5));
  });

  test('buffers start as zeros and never overlap, from one pool to the next', () => {
    const { module, sizes } = watched();
    const all = times(3000, (i) => module.k_buffers(i === 5 ? 200_000 : i % 90));
    // The large one has a memory to itself, and the pool before it stays in use.
    expect(all[6].input.buffer === all[4].input.buffer).toBe(true);
    expect(sizes).toEqual([129, 294, 129, 129]);
    const arrays = all.flatMap(({ input, output }) => [input, output]);
    expect(arrays.every((it) => it.byteOffset % 64 === 0 && !it.some(Boolean))).toBe(true);
    arrays.forEach((it, i) => it.fill(i));
    batchOf(module, ramp(12 * 90_000));
    expect(arrays.findIndex((it, i) => it.some((value) => value !== i))).toBe(-1);

    const { input } = all[7];
    input.set(ramp(84));
    for (const { output } of [all[7], all[97], all[2977]]) {
      module.k_batch(input, output);
      expect(output.map((it) => it + 0)).toEqual(batchOf(load(plain.code), ramp(84)));
    }
  });

  test('refused a memory, calls run the plain code and do not ask again', () => {
    const { module, sizes } = watched(0);
    for (const input of [ramp(60), ramp(24)])
      expect(batchOf(module, input)).toEqual(batchOf(load(plain.code), input));
    expect(sizes).toHaveLength(1);
  });

  test('a full pool is collected unless one of its arrays is held', () => {
    const cwd = scratch();
    writeFileSync(
      join(cwd, 'k.mjs'),
      `${fast.code}
      const held = k_buffers(80000).output;
      const pools = [held.buffer, k_buffers(80000).input.buffer].map((it) => new WeakRef(it));
      k_buffers(80000);
      // A weak reference holds its target until the job ends.
      setTimeout(() => {
        gc();
        console.log(pools.map((it) => it.deref() !== undefined).join(), held.length);
      });`,
    );
    expect(run(process.execPath, ['--expose-gc', 'k.mjs'], { cwd })).toBe('true,false 960000\n');
  });

  test.skipIf(!has('chromium'))(
    'hundreds of imports and buffers leave a page its memories',
    async () => {
      const paths = times(300, (i) => `/k${i}.js`);
      const open = await browse({
        '/page.html': '',
        ...Object.fromEntries(paths.map((it) => [it, fast.code])),
      });
      const page = await open('/page.html');
      const result = await page.evaluate(`(async () => {
      const modules = await Promise.all(${JSON.stringify(paths)}.map((it) => import(it)));
      const held = modules.slice(0, 20).flatMap(({ k_batch, k_buffers }) =>
        Array.from({ length: 40 }, () => {
          const { input, output } = k_buffers(5);
          input.forEach((_, i) => (input[i] = (i * i) % 1001));
          const copied = new Float32Array(60);
          k_batch(input, output), k_batch(input.slice(), copied);
          return { input, output, copied };
        }),
      );
      const own = Array.from({ length: 50 }, () => new WebAssembly.Memory({ initial: 1 }));
      return {
        own: own.length,
        pools: new Set(held.flatMap((it) => [it.input.buffer, it.output.buffer])).size,
        values: [...new Set(held.flatMap((it) => [it.output.join(), it.copied.join()]))],
      };
    })()`);
      expect(result).toEqual({
        own: 50,
        pools: 20,
        values: [batchOf(load(plain.code), ramp(60)).join()],
      });
    },
  );

  test('its errors are those of plain JavaScript', () => {
    const array = new Float32Array(24);
    const messageOf = (code, call) => {
      try {
        return call(load(code));
      } catch (error) {
        return `${error.name}: ${error.message}`;
      }
    };
    for (const call of [
      (it) => it.k(array, array, 13),
      (it) => it.k_batch(array, array, 3),
      (it) => it.k_batch(array, array, 1.5),
      (it) => it.k_batch(array.buffer, array),
    ]) {
      expect(messageOf(plain.code, call)).toMatch(/^RangeError/);
      expect(messageOf(fast.code, call)).toBe(messageOf(plain.code, call));
    }
    expect(messageOf(fast.code, (it) => it.k_buffers(-1))).toMatch(/^RangeError.*whole number/);
  });

  test('without WebAssembly, the plain code runs', () => {
    const module = load(fast.code, { globalThis: {} });
    const { input, output } = module.k_buffers(5);
    input.set(ramp(60));
    module.k_batch(input, output);
    expect(input.buffer).not.toBe(output.buffer);
    expect(output.map((it) => it + 0)).toEqual(batchOf(load(plain.code), input));
  });

  test('calls allocate nothing', () => {
    const script = `${fast.code}
      const [short, long, own] = [new Float32Array(1200), new Float32Array(12e5), k_buffers(100)];
      const work = () => {
        for (let i = 0; i < 20000; i++) k_batch(short, short), k_batch(own.input, own.output), k_batch(long, short, 2);
        for (let i = 0; i < 20; i++) k_batch(long, long);
      };`;
    expect(allocatedBy(script)).toBeLessThan(20_000);
  });

  test.skipIf(!has('chromium'))(
    'bundled, it runs in a page, a worker and an AudioWorklet',
    async () => {
      const cwd = scratch();
      writeFileSync(
        join(cwd, 'k.ts'),
        (
          await fileOf(
            [
              { n: 12, ...f32, simd },
              { n: 16, simd },
              { n: '32,64', type: 'mdct', inverse: true, window: 'sine', ...f32, simd },
            ],
            'ts',
          )
        ).code,
      );
      const bundle = (contents: string) =>
        buildSync({
          stdin: {
            resolveDir: cwd,
            contents: `import { k0_batch, k0_buffers, k2_state, k2_stream } from './k.ts';
            const { input, output } = k0_buffers(5);
            input.forEach((_, i) => (input[i] = (i * i) % 1001));
            const copied = new Float32Array(60);
            k0_batch(input, output), k0_batch(input.slice(), copied);
            const [state, frame] = [k2_state(), new Float32Array(64)];
            const counts = [32, 64].map((n) => k2_stream(n, frame, frame, state));
            const result = { counts, isWasm: input.buffer === output.buffer, values: [...output, ...copied].map((it) => it + 0) };
            ${contents}`,
          },
          bundle: true,
          minify: true,
          write: false,
        }).outputFiles[0].text;
      const script = '<script src="/page.js"></script>';
      const files = {
        '/open.html': script,
        '/strict.html': `<meta http-equiv="Content-Security-Policy" content="script-src 'self'">${script}`,
        '/page.js': bundle('globalThis.result = result;'),
        '/worker.js': bundle('postMessage(result);'),
        '/worklet.js': bundle(`registerProcessor('k', class extends AudioWorkletProcessor {
        constructor() { super(); this.port.postMessage(result); }
        process() { return false; }
      });`),
      };
      expect(files['/page.js']).not.toContain('k1_batch');

      const open = await browse(files);
      const results = await (
        await open('/open.html')
      ).evaluate(`(async () => {
      const messageFrom = (port) => new Promise((resolve) => (port.onmessage = ({ data }) => resolve(data)));
      const audio = new OfflineAudioContext(1, 128, 48000);
      await audio.audioWorklet.addModule('/worklet.js');
      const fromWorklet = messageFrom(new AudioWorkletNode(audio, 'k').port);
      await audio.startRendering();
      return [result, await messageFrom(new Worker('/worker.js')), await fromWorklet];
    })()`);
      const once = [...batchOf(load(plain.code), ramp(60))];
      const values = [...once, ...once];
      expect(results).toEqual(times(3, () => ({ counts: [0, 48], isWasm: true, values })));
      expect(await (await open('/strict.html')).evaluate('result')).toEqual({
        counts: [0, 48],
        isWasm: false,
        values,
      });
    },
  );
});

test('the bare module has its documented exports, and wabt reads its text alike', async () => {
  const cwd = scratch();
  const flags = '--n 8x8 --scaled --name k';
  for (const out of ['k.wasm', 'k.wat', 'k.wasm --check'])
    expect(dctgen(`${flags} --out ${out}`, { cwd }).status).toBe(0);
  const text = readFileSync(join(cwd, 'k.wat'), 'utf8');
  expect(dctgen(`${flags} --target wasm`).stdout).toBe(text);
  const second = (await loadWabt()).parseWat('k.wat', text);
  second.validate();

  const plain = await scriptOf({ n: '8x8', scaled: true, ...f32 });
  const input = inputsFor(plain.report, 3);
  for (const bytes of [readFileSync(join(cwd, 'k.wasm')), second.toBinary({}).buffer]) {
    const { exports } = (await WebAssembly.instantiate(bytes)).instance;
    expect(Object.keys(exports).sort()).toEqual([
      'heap_base',
      'k',
      'k_batch',
      'k_image',
      'k_scale',
      'memory',
    ]);
    const values = new Float32Array(exports.memory.buffer, exports.heap_base.value, 192);
    values.set(input);
    exports.k_batch(values.byteOffset, values.byteOffset, 2);
    exports.k(values.byteOffset + 512, values.byteOffset + 512);
    expect([...values]).toEqual(plain.transform(input));
    expect(new Float32Array(exports.memory.buffer, exports.k_scale.value, 64)).toEqual(
      plain.k_scale,
    );
  }
  // dctgen recognises a binary that it wrote, and so may replace it.
  expect(dctgen('--n 4 --out k.wasm --check', { cwd }).status).toBe(1);
  expect(dctgen('--n 4 --out k.wasm', { cwd }).status).toBe(0);
});

test.each(['--simd wasm', '--target wasm --scaled', '--target wasm --simd off --precision i32'])(
  'verify --run covers %s',
  (flags) => {
    const [{ ok, checks }] = JSON.parse(dctgen(`verify --n 10 ${flags} --run --json`).stdout);
    const forms = checks.map(({ form }) => form).join();
    expect([ok, forms]).toEqual([true, expect.stringContaining('dct2_10_batch under Node')]);
    expect(forms.includes('16-byte batch')).toBe(!flags.includes('off'));
  },
);

test.each([
  [{ simd, target: 'c' }, /use --target ts, js or wasm/],
  [{ target: 'wasm', fma: true }, /other bits/],
  [{ target: 'wasm', precision: 'exact' }, /WebAssembly would gain nothing/],
  [{ target: 'wasm', simd: 'dispatch' }, /use --target c, rust or python/],
  [{ target: 'js', simd, name: 'WeakMap' }, /reserved/],
])('%j is refused', async (options, message) => {
  await expect(generate({ n: 8, ...options })).rejects.toThrow(message);
});
