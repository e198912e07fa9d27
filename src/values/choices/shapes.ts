import { assertCount, assertOptions, invalid, isPlainObject, show } from '../../support/arguments.js';
import { assertText } from '../core/assertions.js';
import type { ColumnContext } from '../core/context.js';
import { counter, type Count } from '../core/count.js';
import { assertWithin, extentOf, withExtent } from '../core/limits.js';
import { compile, type AnyRow, type ColumnFunction, type Resolved, type Value } from '../core/value.js';

type Members<TRow> = { readonly [key: string]: Value<TRow> };

/**
 * A node with its children under `TKey`.
 *
 * @example
 * type Menu = Tree<{ label: string }>; // { label: string; children: Menu[] }
 */
export type Tree<TNode, TKey extends string = 'children'> = TNode & { [K in TKey]: Tree<TNode, TKey>[] };

/** Each item gets its own `index`, as children do under `has`, so that `cycle` moves along an array. */
function itemsOf<T, TRow>(make: ColumnFunction<T, TRow>, count: number, context: ColumnContext<TRow>): T[] {
  const items: T[] = [];
  for (let index = 0; index < count; index++) items.push(make({ ...context, index }));
  return items;
}

/**
 * An object or array for a JSON column, with constants and column functions at any depth.
 *
 * @example
 * shape({ theme: oneOf(['light', 'dark']), address: { city: fake('location.city') } });
 */
export function shape<const V extends Members<TRow> | readonly Value<TRow>[], TRow = AnyRow>(
  members: V,
): ColumnFunction<Resolved<V>, TRow> {
  if (!isPlainObject(members) && !Array.isArray(members)) {
    throw invalid(`shape takes an object or an array, but got ${show(members)}.`);
  }
  return compile<V, TRow>(members, 'shape');
}

/**
 * An array of `count` values, each drawn anew. Within it, `index` is the item's position.
 *
 * @example
 * many(fake('word.noun'), { min: 1, max: 4 });
 */
export function many<const V extends Value<TRow>, TRow = AnyRow>(
  value: V,
  count: Count<TRow>,
): ColumnFunction<Resolved<V>[], TRow> {
  const make = compile<V, TRow>(value, 'many');
  const { most, draw } = counter(count, 'many: count');
  const { size, depth } = extentOf(make);
  return withExtent('many', { size: most * size || 1, depth: depth + 1 }, (context) => {
    const length = draw(context);
    assertWithin('size', length * size, 'many');
    return itemsOf(make, length, context);
  });
}

/**
 * A node that holds more of its kind under `key` (default: `'children'`), `depth` levels in all. The nodes of the
 * last level hold an empty array.
 *
 * @example
 * tree({ label: fake('commerce.department') }, { depth: 3, children: { min: 1, max: 4 } });
 */
export function tree<
  const V extends Members<TRow> | ColumnFunction<object, TRow>,
  TKey extends string = 'children',
  TRow = AnyRow,
>(
  node: V,
  options: { depth: number; children: Count<TRow>; key?: TKey },
): ColumnFunction<Tree<Resolved<V>, NoInfer<TKey>>, TRow> {
  assertOptions(options, ['depth', 'children', 'key'], 'tree');
  const { depth, children, key = 'children' } = options;
  assertCount(depth, 'tree: depth', 1);
  assertWithin('depth', depth, 'tree');
  assertText(key, 'tree: key');
  if (typeof node !== 'function') assertNode(node, key);
  const { most, draw } = counter(children, 'tree: children');
  const make = compile<V, TRow>(node, 'tree');

  const nodeExtent = extentOf(make);
  let mostNodes = 1;
  for (let level = 1; level < depth; level++) mostNodes = 1 + most * mostNodes;
  const extent = { size: mostNodes * nodeExtent.size, depth: depth - 1 + Math.max(1, nodeExtent.depth) };

  return withExtent('tree', extent, (root) => {
    let nodes = 1;
    const grow = (context: ColumnContext<TRow>, level: number): object => {
      const made = make(context);
      assertNode(made, key);
      const count = level < depth ? draw(context) : 0;
      assertWithin('size', (nodes += count) * nodeExtent.size, 'tree');
      return { ...made, [key]: itemsOf((child) => grow(child, level + 1), count, context) };
    };
    return grow(root, 1) as Tree<Resolved<V>, TKey>;
  });
}

function assertNode(node: unknown, key: string): asserts node is object {
  if (!isPlainObject(node)) throw invalid(`tree: a node must be an object, but is ${show(node)}.`);
  if (Object.hasOwn(node, key)) throw invalid(`tree puts the children under "${key}", which the node has. Set key.`);
}
