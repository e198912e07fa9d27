// A history that agrees with the rows beside it: it begins with its parent's creation, records each comment, and undoes nothing.
import { inferenceFor } from '../../inference/inference.js';
import { listedValues } from '../../inference/listed-values.js';
import { observe } from '../../inference/observations.js';
import { timeOf } from '../../inference/timeline.js';
import { tableMeaningOf } from '../../meaning/meaning.js';
import {
  changes,
  commentEventOf,
  eventColumnOf,
  firstEventsOf,
  isAbout,
  keysOfEvents,
  undoes,
} from '../../meaning/tables/histories.js';
import { requiredPath } from '../../schema/graph.js';
import type { Column, ForeignKey, Table } from '../../schema/model.js';
import { SECOND } from '../../support/time.js';
import type { ColumnContext } from '../../values/core/context.js';
import { timeIn } from '../login/standing.js';
import { parentValue, placesUnder, type Setting } from './siblings.js';
import type { DemoSizes } from './sizes.js';

/** The application reads what has changed from such a column, and may fail on an empty one. */
const isUnknownJson = (column: Column): boolean =>
  column.type.kind === 'json' && ['nothing', 'default', 'guess'].includes(inferenceFor(column).evidence.from);

export class History {
  /** Its key to the comment that a row records, where those are under the same parent. */
  readonly toComment: ForeignKey | undefined;
  private readonly first: readonly string[];
  /** The events of the first rows under each parent. */
  private readonly planned: readonly string[];

  private constructor(
    private readonly event: Column,
    private readonly events: readonly string[],
    private readonly toParent: ForeignKey,
    sizes: DemoSizes,
  ) {
    const found = commentEventOf(event.table, events);
    const comment = found && sizes.mainKeyOf(found.key.target)?.target === toParent.target ? found : undefined;
    const comments = comment ? Math.floor(sizes.perParent(comment.key.target)) : 0;
    this.toComment = comment?.key;
    this.first = firstEventsOf(events, toParent);
    this.planned = [...this.first, ...Array.from({ length: comments }, () => comment!.event)];
  }

  /** Undefined for another table, or for a history whose events are not known. */
  static of(table: Table, sizes: DemoSizes): History | undefined {
    const [event, toParent] = [eventColumnOf(table), sizes.mainKeyOf(table)];
    const events = event && listedValues(event);
    return events && toParent && new History(event, events, toParent, sizes);
  }

  /** Tells inference which events the later rows have, and which keys go with each. */
  observe(isTenant: (table: Table) => boolean): void {
    const { event, events, first, toComment, toParent } = this;
    const isPlanned = (word: string): boolean => first.includes(word) || (!!toComment && isAbout(word, toComment));
    observe(event, {
      isUnwanted: (word) =>
        undoes(word) || isPlanned(word) || (changes(word) && event.table.columns.some(isUnknownJson)),
    });
    // Under a tenant or a person, an optional key may be what says where the event took place.
    const isPlaced = !isTenant(toParent.target) && tableMeaningOf(toParent.target).purpose !== 'people';
    for (const key of keysOfEvents(event.table, events)) {
      const mayBeNull = isPlaced && requiredPath(toParent.target, key.target) === undefined;
      observe(key.columns[0]!, {
        isSet: (draw) => isAbout(String(draw.sibling(event)), key) || (mayBeNull ? false : undefined),
      });
    }
  }

  get settings(): Setting[] {
    const { event, first, planned, toParent } = this;
    const [created, origin] = [event.table, toParent.target].map((table) => tableMeaningOf(table).created);
    const placeOf = placesUnder(toParent);
    const timeOfFirst = (context: ColumnContext): unknown => {
      const rank = first.indexOf(String(context.row[event.property]));
      const time = rank < 0 ? undefined : timeOf(origin!, parentValue(context, toParent, origin!));
      return time === undefined ? undefined : timeIn(created!, Math.min(time + rank * SECOND, context.now.getTime()));
    };
    const events: Setting = [event, (context: ColumnContext) => planned[placeOf(context)]];
    return created && origin && first.length > 0 ? [events, [created, timeOfFirst]] : [events];
  }
}
