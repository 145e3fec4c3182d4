import { create, globals } from 'webgpu';
import { ARRAYS } from './kernels.js';
import { expectWithinLimits } from './wgsl-limits.js';

// The process aborts if this is collected.
export const gpu = create([]);
const { GPUBufferUsage, GPUMapMode } = globals;
const device = await (await gpu.requestAdapter()).requestDevice();

/** Compiling takes far longer than running, so a module's pipelines serve all its runs. */
let last = { key: '', pipeline: undefined, messages: [] };

/**
 * Runs an entry point on a device with WebGPU's default limits. Any diagnostic is a failure.
 *
 * @param arrays for each binding that is used. The output, which is binding 1, starts from its own.
 */
async function dispatch(code, entryPoint, arrays, workgroups) {
  device.pushErrorScope('validation');
  if (last.key !== entryPoint + code) {
    const module = device.createShaderModule({ code });
    const { messages } = await module.getCompilationInfo();
    const pipeline = device.createComputePipeline({
      layout: 'auto',
      compute: { module, entryPoint },
    });
    last = { key: entryPoint + code, pipeline, messages };
  }
  const { pipeline, messages } = last;
  const { STORAGE, UNIFORM, COPY_SRC, COPY_DST, MAP_READ } = GPUBufferUsage;
  const entries = arrays.flatMap((array, binding) => {
    if (!array) return [];
    const words = new Uint8Array(4 * Math.ceil(array.byteLength / 4));
    words.set(new Uint8Array(array.buffer));
    const buffer = device.createBuffer({
      size: words.length,
      usage: STORAGE | UNIFORM | COPY_SRC | COPY_DST,
    });
    device.queue.writeBuffer(buffer, 0, words);
    return { binding, resource: { buffer } };
  });
  const { buffer: result } = entries[1].resource;
  const readable = device.createBuffer({ size: result.size, usage: MAP_READ | COPY_DST });

  const encoder = device.createCommandEncoder();
  const pass = encoder.beginComputePass();
  pass.setPipeline(pipeline);
  pass.setBindGroup(0, device.createBindGroup({ layout: pipeline.getBindGroupLayout(0), entries }));
  pass.dispatchWorkgroups(...workgroups);
  pass.end();
  encoder.copyBufferToBuffer(result, 0, readable, 0, result.size);
  device.queue.submit([encoder.finish()]);
  const error = await device.popErrorScope();
  if (error || messages.length > 0) throw new Error((messages[0] ?? error).message);
  await readable.mapAsync(GPUMapMode.READ);
  return Array.from(new arrays[1].constructor(readable.getMappedRange(), 0, arrays[1].length));
}

export function runWgsl(code, entryPoint, input, outputs, workgroups, precisions) {
  const [In, Out] = [precisions[0], precisions.at(-1)].map((precision) => ARRAYS[precision]);
  return dispatch(code, entryPoint, [In.from(input), new Out(outputs)], workgroups);
}

/** For a call that `callsOf` made. */
export function runStored(code, { kernel: { spec }, entry, input, outputs, divisors, args }) {
  expectWithinLimits(code);
  const arrays = [
    input,
    new ARRAYS[spec.outType](outputs).fill(77),
    divisors && Uint16Array.from(divisors),
    entry === 'image' && Int32Array.from(args),
  ];
  return dispatch(code, `${spec.name}_${entry}`, arrays, [2]);
}

export function runBatch(code, report, input, workgroups?) {
  expectWithinLimits(code);
  const count = input.length / report.inputs;
  const shape = workgroups ?? [Math.ceil(count / report.transformsPerWorkgroup)];
  return runWgsl(code, `${report.name}_batch`, input, count * report.outputs, shape, [
    report.precision,
  ]);
}

/** Calls a function from array to array, as a user's own shader would. */
export function runPasted(code, name, input, outputs, precisions) {
  const [from, to] = [precisions[0], precisions.at(-1)].map((it) => (it === 'f32' ? 'f32' : 'i32'));
  const shader = `${code}
@group(0) @binding(0) var<storage, read> mine: array<${from}, ${input.length}>;
@group(0) @binding(1) var<storage, read_write> result: array<${to}, ${outputs}>;
@compute @workgroup_size(1) fn main() { result = ${name}(mine); }`;
  return runWgsl(shader, 'main', input, outputs, [1], precisions);
}
