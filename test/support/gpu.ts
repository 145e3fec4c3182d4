import { create, globals } from 'webgpu';
import { ARRAYS } from './kernels.js';
import { expectWithinLimits } from './wgsl-limits.js';

// The process aborts if this is collected.
export const gpu = create([]);
const { GPUBufferUsage, GPUMapMode } = globals;
const device = await (await gpu.requestAdapter()).requestDevice();

/** Runs an entry point on a device with WebGPU's default limits. Any diagnostic is a failure. */
export async function runWgsl(code, entryPoint, input, outputs, workgroups, precisions) {
  const [In, Out] = [precisions[0], precisions.at(-1)].map((precision) => ARRAYS[precision]);
  device.pushErrorScope('validation');
  const module = device.createShaderModule({ code });
  const { messages } = await module.getCompilationInfo();
  const pipeline = device.createComputePipeline({
    layout: 'auto',
    compute: { module, entryPoint },
  });
  const buffer = (length, usage) => device.createBuffer({ size: 4 * length, usage });
  const from = buffer(input.length, GPUBufferUsage.STORAGE | GPUBufferUsage.COPY_DST);
  const to = buffer(outputs, GPUBufferUsage.STORAGE | GPUBufferUsage.COPY_SRC);
  const readable = buffer(outputs, GPUBufferUsage.MAP_READ | GPUBufferUsage.COPY_DST);
  device.queue.writeBuffer(from, 0, In.from(input));

  const encoder = device.createCommandEncoder();
  const pass = encoder.beginComputePass();
  const entries = [from, to].map((it, binding) => ({ binding, resource: { buffer: it } }));
  pass.setPipeline(pipeline);
  pass.setBindGroup(0, device.createBindGroup({ layout: pipeline.getBindGroupLayout(0), entries }));
  pass.dispatchWorkgroups(...workgroups);
  pass.end();
  encoder.copyBufferToBuffer(to, 0, readable, 0, 4 * outputs);
  device.queue.submit([encoder.finish()]);
  const error = await device.popErrorScope();
  if (error || messages.length > 0) throw new Error((messages[0] ?? error).message);
  await readable.mapAsync(GPUMapMode.READ);
  return Array.from(new Out(readable.getMappedRange()));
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
