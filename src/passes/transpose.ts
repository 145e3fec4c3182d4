import { Builder } from '../ir/builder.js';
import { type Edge, type Graph, type Lane, lanesOf, nodeOf, timesSignOf } from '../ir/graph.js';
import { largest, remember, tabulate } from '../util/arrays.js';

/** Reverses every edge, which transposes the matrix: sums become forks, and forks become sums. */
export function transpose(graph: Graph): Graph {
  const { nodes, width } = graph;
  const builder = new Builder(graph.outputs.length, width);
  const arrivals = nodes.map((): Edge[] => []);
  const laneArrivals = new Map<number, Lane[][]>();
  const send = (to: Edge, value: Edge): void => {
    arrivals[nodeOf(to)].push(timesSignOf(to, value));
  };
  const sendLane = (to: Lane, value: Lane): void => {
    const lanes = remember(laneArrivals, nodeOf(to.edge), () => tabulate(width, () => []));
    lanes[to.lane].push({ ...value, edge: timesSignOf(to.edge, value.edge) });
  };

  graph.outputs.forEach((edge, index) => send(edge, builder.input(index)));
  const results = tabulate(graph.inputs, (): Edge[] => []);
  for (let id = nodes.length - 1; id >= 0; id--) {
    const node = nodes[id];
    const terms = [...arrivals[id], ...regather(builder, laneArrivals.get(id) ?? [])];
    if (terms.length === 0 || node.op === 'zero') continue;
    const value = builder.sum(terms);
    switch (node.op) {
      case 'input':
        results[node.index].push(value);
        break;
      case 'add':
        for (const edge of node.args) send(edge, value);
        break;
      case 'mul':
      case 'fma':
        send(node.args[0], timesSignOf(value, builder.mul(node.factor, nodeOf(value))));
        if (node.op === 'fma') send(node.args[1], value);
        break;
      case 'seam':
        send(node.args[0], builder.seam(value));
        break;
      case 'gather':
        lanesOf(node).forEach((source, lane) => sendLane(source, { edge: value, lane }));
        break;
      case 'round':
        throw new TypeError('rounding is not linear, so it has no transpose');
    }
  }
  return builder.finish(results.map((terms) => builder.sum(terms)));
}

/** Packs what arrived at each lane into as few whole vectors as hold it. */
function regather(builder: Builder, arrivals: readonly Lane[][]): Edge[] {
  const layers = largest([0, ...arrivals.map(({ length }) => length)]);
  return tabulate(layers, (layer) =>
    builder.gather(arrivals.map((lanes, lane) => lanes[layer] ?? { edge: builder.zero(), lane })),
  );
}
