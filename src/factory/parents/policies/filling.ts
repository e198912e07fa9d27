import type { Column, ForeignKey, Table } from '../../../schema/model.js';
import type { SharedColumns } from '../../../schema/shared-columns.js';
import type { Recipe } from '../../define/recipe.js';
import type { Draft } from '../../row/draft.js';
import type { PickOptions } from '../picker.js';
import { DrawnParents } from './drawn.js';
import type { ParentTools } from './real-parents.js';

/** How many values of a shared column the rows are spread over. */
const MOST_SHARED_VALUES = 8;
const NARROW_ATTEMPTS = 3;

/** What `fill` has worked out about the whole schema. */
export interface FillRules {
  /** Optional keys that close a cycle. They stay null here, and are set once both tables are filled. */
  readonly postponed: ReadonlySet<ForeignKey>;
  readonly sharedColumns: SharedColumns;
  /** How to make a parent where one has to be made. */
  recipeFor(table: Table): Recipe;
}

const toFew = (size: number): number => Math.min(MOST_SHARED_VALUES, Math.ceil(Math.sqrt(size)));

/** For `fill`: as in a seeder, but no table grows past its count for the sake of another. */
export class FillingParents extends DrawnParents {
  protected override readonly extendsOneToOne = false;

  constructor(
    tools: ParentTools,
    private readonly rules: FillRules,
  ) {
    super(tools);
  }

  override isPostponed(key: ForeignKey): boolean {
    return this.rules.postponed.has(key);
  }

  override valueGroupOf(column: Column): string | undefined {
    return this.rules.sharedColumns.get(column);
  }

  protected override recipeFor(table: Table): Recipe {
    return this.rules.recipeFor(table);
  }

  protected override pickOptions(draft: Draft, key: ForeignKey): PickOptions {
    const isShared = key.columns.some((column) => this.rules.sharedColumns.has(column));
    const isEarly = draft.attempt(key.columns.at(-1)!) < NARROW_ATTEMPTS;
    return { mayRepeat: true, isUsual: true, narrow: isShared && isEarly ? toFew : undefined };
  }
}
