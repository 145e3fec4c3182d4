/** How `verify --run` and `tune` build a kernel in Rust, and the program that they put around it. */
import type { Call } from '../../audit/call.js';
import { contextSizeOf, FILLER } from '../../audit/call.js';
import { slopesFor } from '../../audit/frames.js';
import type { Trial } from '../../audit/judge-stored.js';
import { exportedScale, type Kernel, lengthsOf } from '../../kernel/kernel.js';
import { entryName } from '../../spec/entries.js';
import { coefficientCount } from '../../spec/traits.js';
import { takesNextSize } from '../../spec/window.js';
import type { Runner, Toolchain } from '../backend.js';
import { X86_FEATURES } from './instructions.js';

export const toolchain: Toolchain = {
  variables: ['RUSTC', 'RUSTFLAGS'],
  program: 'rustc',
  suggested: 'rustc',
  // As under cargo, RUSTFLAGS adds to a release build.
  flags: { always: '-O', plain: '', native: '-C target-cpu=native' },
  argumentsFor: (pathOf) => ['--edition', '2021', pathOf('driver.rs')],
  // rustc says which features a build has, and so also which this processor has.
  vectorSupport: (compiler) => {
    const [current, native] = [[], ['-C', 'target-cpu=native']].map((flags) =>
      compiler.ask(...flags, '--print', 'cfg'),
    );
    return {
      chosen: widestIn(current),
      widest: widestIn(current + native),
      isX86: current.includes('target_arch="x86'),
    };
  },
  forRegisters: (bytes, needsInstructions) => ({
    flags: ((needsInstructions && X86_FEATURES[bytes]) || []).map(
      (it) => `-Ctarget-feature=+${it}`,
    ),
    environment: { DCTGEN_VECTOR_BYTES: String(bytes) },
    setting: `DCTGEN_VECTOR_BYTES=${bytes}`,
  }),
};

function widestIn(cfg: string): number {
  const has = (feature: string): boolean => cfg.includes(`target_feature="${feature}"`);
  return (
    [64, 32].find((bytes) => X86_FEATURES[bytes]!.every(has)) ??
    (['sse2', 'neon'].some(has) ? 16 : 0)
  );
}

export const sourcesOf: Runner['sourcesOf'] = ({ code }, kernel, trial) => ({
  'k.rs': code,
  'driver.rs': printDriver(kernel, trial),
});

/** Prints one call of an entry point. Its offsets, strides and counts are in the array `a`. */
function printCall(kernel: Kernel, { entry, size, isInPlace }: Call, hasTable: boolean): string {
  const { spec } = kernel;
  const lengths = lengthsOf(kernel);
  if (entry === 'to_float') lengths.reverse();
  const isArray = !spec.family && entry !== 'batch';
  const sizeArgs = spec.family ? ['a[2]', ...(takesNextSize(spec) ? ['a[3]'] : [])] : [];
  const sizes = size ? [size] : sizeArgs;
  const [input, output] = ['&input', entry === 'to_float' ? '&mut decoded' : '&mut output'].map(
    (name, end) => {
      const rest = `${name}[a[${end}]..]`;
      const isSpectrum = spec.inverse === (end === 0);
      const ofStream = !spec.family && (isSpectrum ? coefficientCount(spec) : spec.sides[0]);
      const length = { one: lengths[end], to_float: lengths[end], stream: ofStream }[
        entry as string
      ];
      if (!length) return rest;
      return isArray ? `(${rest}[..${length}]).try_into().unwrap()` : `${rest}[..${length}]`;
    },
  );
  const ends = isInPlace ? [output] : [input, output];
  const args = {
    strided: [input, 'a[2]', output, 'a[3]'],
    columns: isInPlace ? [output, 'a[2]', 'a[4]'] : [input, 'a[2]', output, 'a[3]', 'a[4]'],
    image: [...ends, 'a[2]', 'a[3]', 'a[4]'],
    stream: [...ends, '&mut state'],
    frame: spec.inverse
      ? [input, 'a[2]', '&mut output[..]', 'a[1]', '&slopes', 'a[3]']
      : ['&input[..]', 'a[0]', output, 'a[2]', '&slopes', 'a[3]', '&slopes[1..]', 'a[4]'],
  }[entry as string];
  const name = `k::${entryName(spec, entry)}${isInPlace ? '_in_place' : ''}`;
  const call = `${name}(${[...(spec.runtimeTables ? ['&mut context'] : []), ...sizes, ...(args ?? ends), ...(hasTable ? ['&table'] : [])].join(', ')})`;
  return spec.family && entry === 'stream' ? `assert_eq!(${call}, a[4])` : call;
}

function printDriver(kernel: Kernel, { calls, divisors }: Trial): string {
  const { spec } = kernel;
  const cases = calls.map((call, i) => {
    const use = printCall(kernel, call, !!divisors);
    return `${i} => for a in args.chunks_exact(5) { ${call.isRefused ? `assert!(catch_unwind(AssertUnwindSafe(|| ${use})).is_err())` : use} },`;
  });
  return `#![allow(unused)]
mod k;
use std::panic::{catch_unwind, AssertUnwindSafe};
use std::time::Instant;

const GUARD: usize = 64;

/// The values between two guards. They are aligned, as vectors that straddle cache lines would spoil the timings.
fn guarded<T: Copy>(values: Vec<T>, guard: T) -> [&'static mut [T]; 3] {
    let room = vec![guard; values.len() + 3 * GUARD].leak();
    let (before, rest) = room.split_at_mut(GUARD + room.as_ptr().align_offset(64));
    let (own, after) = rest.split_at_mut(values.len());
    own.copy_from_slice(&values);
    [before, own, after]
}

fn check() {
    let paths: Vec<_> = std::env::args_os().collect();
    let bytes = std::fs::read(&paths[1]).unwrap();
    let mut given = bytes.chunks(8).map(|it| f64::from_ne_bytes(it.try_into().unwrap()));
    let mut get = |count: usize| given.by_ref().take(count).collect::<Vec<_>>();
    let mut results: Vec<f64> = Vec::new();
    ${divisors ? `let mut table = [Default::default(); ${divisors.length}];\n    k::k_prepare(&[${divisors.join(', ')}], &mut table);` : ''}
    ${calls.some(({ entry }) => entry === 'stream') ? 'let mut state = k::KState::new();' : ''}
    ${spec.runtimeTables ? `let mut context = k::KContext::new(${contextSizeOf(spec)});` : ''}
    ${spec.runtimeWindow ? `let slopes = [${slopesFor(spec).join(', ')}];` : ''}
    for call in 0..${calls.length} {
        let [inputs, outputs, numbers, is_in_place, is_timed] = std::array::from_fn(|_| get(1)[0] as usize);
        let args: Vec<_> = get(numbers).iter().map(|&it| it as usize).collect();
        let [_, input, _] = guarded(get(inputs).iter().map(|&it| it as ${spec.inType}).collect(), ${spec.inType}::MAX);
        let first = |i: usize| if is_in_place > 0 { input[i] as ${spec.outType} } else { ${FILLER} as ${spec.outType} };
        let [before, output, after] = guarded((0..outputs).map(first).collect(), ${spec.outType}::MAX);
        let mut decoded = vec![0.0; outputs];
        let mut run = |output: &mut [${spec.outType}], decoded: &mut [f64]| match call {
            ${cases.join('\n            ')}
            _ => unreachable!(),
        };
        run(output, &mut decoded);
        assert!(before.iter().chain(&*after).all(|&it| it == ${spec.outType}::MAX), "it wrote outside its output");
        results.extend((0..outputs).map(|i| if call == ${calls.findIndex(({ entry }) => entry === 'to_float')} { decoded[i] } else { output[i] as f64 }));
        // The best of twenty samples, each long enough for the clock.
        let (mut best, mut passes, mut samples) = (f64::INFINITY, 1, 0);
        while is_timed > 0 && samples < 20 {
            let start = Instant::now();
            for _ in 0..passes { run(std::hint::black_box(&mut *output), &mut decoded) }
            let time = start.elapsed().as_nanos() as f64;
            if time < 5e6 { passes *= 2 } else { (best, samples) = (best.min(time / passes as f64), samples + 1) }
        }
        results.push(best);
    }
    ${exportedScale(kernel) ? 'results.extend(k::K_SCALE.iter().map(|&it| it as f64));' : ''}
    std::fs::write(&paths[2], results.iter().flat_map(|it| it.to_ne_bytes()).collect::<Vec<_>>()).unwrap();
}

fn main() {
    std::panic::set_hook(Box::new(|info| eprintln!("{}", info.to_string().replace('\\n', " "))));
    // A build that is not optimised takes far more stack than the header states.
    std::thread::Builder::new().stack_size(1 << 28).spawn(check).unwrap().join().unwrap()
}
`;
}
