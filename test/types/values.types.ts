// Compiled by types.test.ts, and never run.
import { describe, expectTypeOf, it } from 'vitest';
import {
  after,
  compose,
  cycle,
  date,
  fake,
  fromSchema,
  many,
  maybe,
  number,
  oneOf,
  price,
  sample,
  shape,
  tree,
  unique,
  weighted,
  type ColumnContext,
} from 'furrow/values';

interface Post {
  title: string;
  createdAt: Date;
}
type Column<T> = T | ((context: ColumnContext<Post>) => T);
type Json = string | number | null | Json[] | { [key: string]: Json };

function column<T>(value: Column<T>): Column<T> {
  return value;
}

describe('the types of the helpers', () => {
  it('keep literals', () => {
    expectTypeOf(sample(oneOf(['a', 'b']))).toEqualTypeOf<'a' | 'b'>();
    expectTypeOf(
      sample(
        weighted([
          ['a', 1],
          [number({ max: 1 }), 3],
        ]),
      ),
    ).toEqualTypeOf<'a' | number>();
    expectTypeOf(sample(many(maybe(unique(cycle(['a', 'b']))), 1))).toEqualTypeOf<('a' | 'b' | null)[]>();
    // @ts-expect-error 'c' is not in the enum
    column<'a' | 'b'>(oneOf(['a', 'c']));
    // @ts-expect-error the column is not nullable
    column<string>(maybe('a'));
  });

  it('fit a typed JSON column', () => {
    column<{ theme: 'light' | 'dark'; tags: string[]; size: { width: number } }>(
      shape({ theme: oneOf(['light', 'dark']), tags: ['new', fake('word.noun')], size: { width: number({ max: 9 }) } }),
    );
    column<Json>(oneOf([null as Json]));
    type Comment = { text: string; replies: Comment[] };
    column<Comment>(tree({ text: fake('lorem.word') }, { depth: 2, children: 2, key: 'replies' }));
  });

  it('leave an instance of a class as it is', () => {
    class Factory {
      create(): void {}
    }
    const factory = Object.assign(new Factory(), { admin: () => 1 });
    expectTypeOf(sample(maybe(factory))).toEqualTypeOf<typeof factory | null>();
  });

  it("give nested functions the table's row", () => {
    column<string | null>(maybe(({ row }) => row.title.toUpperCase()));
    column<{ list: number[] }>(shape({ list: many(({ row }) => row.title.length, 2) }));
    column<string>(compose(['a', ({ row }) => row.title]));
    column<Date | null>(maybe(after('createdAt', { days: 1 })));
    // @ts-expect-error there is no such column
    column<Date>(after('madeAt', { days: 1 }));
  });

  it('follow the form that was asked for', () => {
    expectTypeOf(sample([date(), date({ as: 'day' }), price(), price({ as: 'cents' })])).toEqualTypeOf<
      [Date, string, string, number]
    >();
    // @ts-expect-error a price is text unless asked otherwise
    column<number>(price());
  });

  it("follow faker's paths, arguments and results", () => {
    expectTypeOf(sample([fake('color.rgb'), fake('number.int', { max: 3 }), fake('date.past')])).toEqualTypeOf<
      [string, number, Date]
    >();
    // @ts-expect-error a misspelt option
    fake('number.int', { min: 1, mx: 3 });
    // @ts-expect-error between needs its bounds
    fake('date.between');
  });
});

it('types fromSchema by its schema, or else by its use', () => {
  const convert = () => ({});
  const standard = { types: { input: '', output: { seats: 1 } }, jsonSchema: { input: convert, output: convert } };
  expectTypeOf(sample(fromSchema({ '~standard': standard }))).toEqualTypeOf<{ seats: number }>();
  expectTypeOf(sample(fromSchema<string[]>({ type: 'array' }))).toEqualTypeOf<string[]>();
  const byUse: (context: ColumnContext) => number = fromSchema({ type: 'integer' });
  // @ts-expect-error -- the schema gives an object
  const wrong: typeof byUse = fromSchema({ '~standard': standard });
  expectTypeOf(wrong).toEqualTypeOf(byUse);
});
