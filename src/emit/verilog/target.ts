/** What the Verilog target supports, and the names that it reserves. */
import type { Rule } from '../../spec/enforce.js';
import type { Spec } from '../../spec/spec.js';
import { storageOptionsOf } from '../../spec/storage.js';
import type { TargetRecord } from '../../spec/target-record.js';
import { flagOf } from '../../spec/usage-error.js';
import { isWindowed } from '../../spec/window.js';
import { product } from '../../util/arrays.js';

/** SystemVerilog's keywords are included, since Verilator reads every file as SystemVerilog. */
const RESERVED = `accept_on alias always always_comb always_ff always_latch and assert assign assume
  automatic before begin bind bins binsof bit break buf bufif0 bufif1 byte case casex casez cell
  chandle checker class clocking cmos config const constraint context continue cover covergroup
  coverpoint cross deassign default defparam design disable dist do edge else end endcase endchecker
  endclass endclocking endconfig endfunction endgenerate endgroup endinterface endmodule endpackage
  endprimitive endprogram endproperty endsequence endspecify endtable endtask enum event eventually
  expect export extends extern final first_match for force foreach forever fork forkjoin function
  generate genvar global highz0 highz1 if iff ifnone ignore_bins illegal_bins implements implies
  import incdir include initial inout input inside instance int integer interconnect interface
  intersect join join_any join_none large let liblist library local localparam logic longint
  macromodule matches medium modport module nand negedge nettype new nexttime nmos nor
  noshowcancelled not notif0 notif1 null or output package packed parameter pmos posedge primitive
  priority program property protected pull0 pull1 pulldown pullup pulsestyle_ondetect
  pulsestyle_onevent pure rand randc randcase randsequence rcmos real realtime ref reg reject_on
  release repeat restrict return rnmos rpmos rtran rtranif0 rtranif1 s_always s_eventually
  s_nexttime s_until s_until_with scalared sequence shortint shortreal showcancelled signed small
  soft solve specify specparam static string strong strong0 strong1 struct super supply0 supply1
  sync_accept_on sync_reject_on table tagged task this throughout time timeprecision timeunit tran
  tranif0 tranif1 tri tri0 tri1 triand trior trireg type typedef union unique unique0 unsigned until
  until_with untyped use uwire var vectored virtual void wait wait_order wand weak weak0 weak1 while
  wildcard wire with within wor xnor xor`;
const SIGNALS = String.raw`clk rst in_valid out_valid in_data out_data valid unused [tx]\d+(_d\d+)?`;

const LARGEST_BLOCK = 64;

function rules(spec: Spec): Rule[] {
  const { sides, precision, window } = spec;
  const framing = window ? 'window' : 'half';
  const [storage] = storageOptionsOf(spec);
  // prettier-ignore
  return [
    [isWindowed(spec), framing,
      `a Verilog module does not work with --${framing}; drop it, and ${window ? 'window the samples outside the module' : 'leave the other outputs unconnected'}`],
    [precision === 'q31', 'precision',
      'q31 needs 64-bit products, which would waste hardware; use --precision i32'],
    [precision !== 'i32', 'precision',
      `Verilog is made from the fixed-point kernel, not ${precision}; use --precision i32`],
    [spec.entries, 'entries',
      'a Verilog module has ports, and no functions to choose from; drop --entries'],
    [sides.length === 2 && product(sides) > LARGEST_BLOCK, 'n',
      `a Verilog block holds ${LARGEST_BLOCK} values at most, as 8x8 does; use a smaller --n, or run rows and columns through a 1-D module in turn`],
    [storage, storage,
      `a Verilog module has wires, and no memory for ${flagOf(storage ?? '')} to describe; drop it, and use --input-bits`],
  ];
}

export const VERILOG: TargetRecord = {
  title: 'Verilog',
  extensions: ['v', 'sv'],
  device: 'circuit',
  precisions: ['i32'],
  simd: [],
  entries: [],
  rules,
  reservedNames: () => `${RESERVED} ${SIGNALS}`,
  hasGlobalNames: true,
  emitter: () => import('./index.js'),
};
