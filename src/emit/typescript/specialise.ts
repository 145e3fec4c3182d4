/**
 * Takes declarations from a file of runtime/, and specialises their syntax trees to one kernel: `k_` becomes
 * the kernel's prefix, `KERNEL.x` becomes a literal, and the branches that those literals rule out are dropped.
 */
import type { ts as Syntax } from 'ts-morph';
import { remember } from '../../util/arrays.js';
import { ts } from './declarations.js';
// `npm run generate` copies the text of runtime/ here, as no import of text serves esbuild, tsx and vitest alike.
import SOURCES from './runtime.json' with { type: 'json' };

const { factory, SyntaxKind } = ts;
const parsed = new Map<string, Syntax.SourceFile>();

type Literal = number | boolean | string | readonly number[];

export interface Specialisation {
  readonly name: string;
  readonly isTyped: boolean;
  /** The members of `KERNEL`. */
  readonly constants: Readonly<Record<string, Literal>>;
  readonly renamed?: ReadonlyMap<string, string>;
  /** Parameters, arguments, variables and members with these names are dropped. */
  readonly omitted?: readonly string[];
}

/** The text of these declarations and of all that they use, in the order of the file. */
export function specialise(
  file: keyof typeof SOURCES,
  roots: readonly string[],
  kernel: Specialisation,
): string {
  const source = remember(parsed, file, () =>
    ts.createSourceFile(file, SOURCES[file], ts.ScriptTarget.Latest, true),
  );
  const [printer, used] = [ts.createPrinter(), new Set(roots)];
  const texts = new Map<Syntax.Node, string>();
  const visit = visitorOf(kernel, used);
  // The visitor adds to the set as the loop runs.
  for (const name of used) {
    const statement = source.statements.find((it) => nameOf(it) === name);
    if (!statement) continue;
    const gap = statement.getFullText().startsWith('\n\n') ? '\n' : '';
    texts.set(
      statement,
      gap + printer.printNode(ts.EmitHint.Unspecified, visit(statement) as Syntax.Node, source),
    );
  }
  return source.statements.flatMap((it) => texts.get(it) ?? []).join('\n');
}

/** @param used collects the names with the kernel's prefix that remain */
function visitorOf(
  { name, isTyped, constants, renamed, omitted = [] }: Specialisation,
  used: Set<string>,
): Syntax.Visitor {
  const expression = (node: Syntax.Expression): Syntax.Expression =>
    visit(node) as Syntax.Expression;
  const visit: Syntax.Visitor = (node) => {
    if (node.kind === SyntaxKind.ExportKeyword || omitted.includes(nameOf(node))) return undefined;
    if (!isTyped && ts.isTypeNode(node)) return undefined;
    if (!isTyped && (ts.isAsExpression(node) || ts.isNonNullExpression(node)))
      return visit(node.expression);
    if (ts.isIdentifier(node)) {
      if (node.text.startsWith('k_')) used.add(node.text);
      const text = renamed?.get(node.text) ?? node.text.replace(/^k(?=_)/, () => name);
      // The printer finds comments by position.
      return ts.setTextRange(factory.createIdentifier(text), node);
    }
    if (ts.isPropertyAccessExpression(node) && node.expression.getText() === 'KERNEL')
      return literalNode(constants[node.name.text]);
    // A condition goes first, as a branch that is dropped must not count as a use.
    if (ts.isIfStatement(node)) {
      const truth = truthOf(expression(node.expression));
      const taken = truth ? node.thenStatement : node.elseStatement;
      if (truth !== undefined)
        return taken && (ts.isBlock(taken) ? ts.visitNodes(taken.statements, visit) : visit(taken));
    }
    if (ts.isConditionalExpression(node)) {
      const truth = truthOf(expression(node.condition));
      if (truth !== undefined) return visit(truth ? node.whenTrue : node.whenFalse);
    }
    return simplify(ts.visitEachChild(node, visit, undefined));
  };
  return visit;
}

/** Folds a node whose children are already specialised. */
function simplify(node: Syntax.Node): Syntax.Node {
  if (ts.isBinaryExpression(node)) {
    const { left, right, operatorToken } = node;
    const isOr = operatorToken.kind === SyntaxKind.BarBarToken;
    if (isOr || operatorToken.kind === SyntaxKind.AmpersandAmpersandToken) {
      if (truthOf(left) !== undefined) return truthOf(left) === isOr ? left : right;
      if (truthOf(right) === !isOr) return left;
    }
    const isOne = ts.isNumericLiteral(left) && left.text === '1';
    if (isOne && operatorToken.kind === SyntaxKind.AsteriskToken) return right;
  }
  if (ts.isTemplateExpression(node)) {
    const [{ expression, literal }, ...rest] = node.templateSpans;
    if (ts.isStringLiteral(expression))
      return factory.createTemplateExpression(
        factory.createTemplateHead(node.head.text + expression.text + literal.text),
        rest,
      );
  }
  // Prettier breaks these only if they are too long, provided that they start on one line.
  if (ts.isObjectLiteralExpression(node))
    return factory.createObjectLiteralExpression(node.properties);
  return ts.isTypeLiteralNode(node) ? ts.setEmitFlags(node, ts.EmitFlags.SingleLine) : node;
}

function truthOf(node: Syntax.Node): boolean | undefined {
  if (ts.isParenthesizedExpression(node)) return truthOf(node.expression);
  if (ts.isPrefixUnaryExpression(node) && truthOf(node.operand) !== undefined)
    return !truthOf(node.operand);
  if (node.kind === SyntaxKind.TrueKeyword) return true;
  return node.kind === SyntaxKind.FalseKeyword ? false : undefined;
}

/** The name that a node declares or refers to, or else ''. */
function nameOf(node: Syntax.Node): string {
  if (ts.isVariableStatement(node)) return nameOf(node.declarationList.declarations[0]);
  const name = (node as Syntax.NamedDeclaration).name ?? node;
  return ts.isIdentifier(name) ? name.text : '';
}

function literalNode(value: Literal): Syntax.Expression {
  if (typeof value === 'object')
    return factory.createArrayLiteralExpression(value.map(literalNode));
  if (typeof value === 'boolean') return value ? factory.createTrue() : factory.createFalse();
  return typeof value === 'string'
    ? factory.createStringLiteral(value)
    : factory.createNumericLiteral(value);
}
