/** The library: plain data in, text and reports out. It touches no files. */
export { audit, type AuditOptions } from './api/audit.js';
export { explain, graph } from './api/describe.js';
export { generate, type Generated, type GenerateOptions } from './api/generate.js';
export { verify } from './api/verify.js';
export { checkBudget } from './audit/budget.js';
export type { Report } from './audit/report.js';
export type { Verification } from './audit/verify.js';
export type { KernelOptions } from './request/options.js';
export type { Budget } from './spec/options.js';
export type { Target } from './spec/targets.js';
export { parseQuantTable } from './spec/coefficients.js';
export { UsageError } from './spec/usage-error.js';
