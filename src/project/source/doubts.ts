// Says why a made-up value may not work, for text to which the source gives no value.
import type ts from 'typescript';
import { isOutsideCode, mayBeLookedUp } from '../../meaning/columns/doubts.js';
import { meaningOf } from '../../meaning/meaning.js';
import type { Column } from '../../schema/model.js';
import type { ColumnFacts } from '../../schema/source-facts.js';
import { decoderIn } from './encodings.js';
import { flattened, literalsIn, present, type Shape, type Shapes } from './shapes.js';
import { placeOf, type Use } from './uses.js';

function encodersOf(shape: Shape): string[] {
  if (shape.is === 'json') return ['JSON.stringify'];
  return shape.is === 'open' && typeof shape.form === 'object' ? [shape.form.encoder] : [];
}

const hasWord = (shapes: Shapes): boolean =>
  literalsIn(flattened(shapes)).some((one) => typeof one === 'string' && /\w/.test(one));

const isListed = (shapes: Shapes): boolean =>
  hasWord(shapes) && present(shapes).every((one) => one.is === 'literal' && one.isListed);

const hasPattern = (shapes: Shapes): boolean => shapes.some((one) => one.is === 'open' && one.form === 'pattern');

/** It shows no literal, since one may be an address or a secret. */
export function doubtOf(
  column: Column,
  uses: readonly Use[],
  root: string,
): Pick<ColumnFacts, 'doubt' | 'isDecoded'> | undefined {
  const first = (
    hows: readonly Use['how'][],
    describe: (use: Use) => string | false | undefined,
  ): string | undefined => {
    const use = uses.find((one) => hows.includes(one.how) && describe(one));
    return use && `${describe(use) as string} in ${placeOf(use, root)}`;
  };
  const decoded =
    first(['decoded'], ({ node }) => `it is read by ${decoderIn(node as ts.CallExpression)}()`) ??
    first(
      ['set'],
      ({ shapes }) =>
        shapes()
          .flatMap(encodersOf)
          .map((name) => `it is made by ${name}()`)[0],
    );
  if (decoded) return { doubt: decoded, isDecoded: true };
  if (!mayBeLookedUp(column)) return undefined;
  const { value } = meaningOf(column);
  // The slugs and hosts that furrow makes pass the usual patterns.
  const isName = value?.is === 'text' && value.kind === 'name';
  const doubt =
    first(['compared', 'matched'], ({ shapes }) => hasWord(shapes()) && 'the code looks for certain values') ??
    first(['set', 'validated'], ({ shapes }) => isListed(shapes()) && 'the code allows only certain values') ??
    first(['set', 'validated'], ({ shapes }) => isName && hasPattern(shapes()) && 'it must match a pattern') ??
    first(['filtered'], () => isOutsideCode(column) && 'rows are looked up by it');
  return doubt ? { doubt } : undefined;
}
