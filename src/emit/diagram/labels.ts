/** The labels of nodes and constants in a diagram. */
import type { Constant } from '../../algebra/constant.js';
import type { Node } from '../../ir/graph.js';

/** A constant in mathematical notation, such as "2cos(π/8)" or "√2". */
export function constantLabel(constant: Constant): string {
  return constant
    .toString()
    .replaceAll('pi', 'π')
    .replace(/sqrt\((\d+)\)/, '√$1')
    .replace('-', '−');
}

/** What a one-operand node does to its value. */
export function operationLabel(node: Node): string {
  if (node.op === 'round') return `≫ ${node.bits}`;
  return 'factor' in node ? constantLabel(node.factor.at(0)) : '0';
}
