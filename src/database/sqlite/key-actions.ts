// SQLite cannot turn foreign keys on or off inside a transaction. Migrations run with them off, so that a table can be
// rebuilt, and temporary triggers do what ON DELETE and ON UPDATE say for the statements that count on it.
import { quote } from '../../schema/internals.js';
import { groupBy } from '../../support/collections.js';
import type { Connection } from '../connection/connection.js';

/** One column of a foreign key. */
interface KeyPart {
  readonly id: number;
  readonly child: string;
  readonly parent: string;
  readonly column: string;
  readonly target: string;
  readonly fallback: string | null;
  readonly onDelete: string;
  readonly onUpdate: string;
}

const KEY_PARTS = `
  select * from (
    select k.id, child.name as child, parent.name as parent, k."from" as "column", k.on_delete as onDelete, k.on_update as onUpdate,
      coalesce(k."to", (select name from pragma_table_info(parent.name) where pk = k.seq + 1)) as target,
      (select dflt_value from pragma_table_info(child.name) where name = k."from" collate nocase) as fallback
    from sqlite_master child, pragma_foreign_key_list(child.name) k, sqlite_master parent
    where child.type = 'table' and parent.type = 'table' and parent.name = k."table" collate nocase
  ) where target is not null`;

const NEW_VALUES: Record<string, (part: KeyPart) => string> = {
  CASCADE: ({ target }) => `new.${quote(target)}`,
  'SET NULL': () => 'null',
  'SET DEFAULT': ({ fallback }) => `(${fallback ?? 'null'})`,
};

/** The triggers of one key, each from its timing on. */
function triggersOf(parts: readonly KeyPart[]): string[] {
  const { onDelete, onUpdate } = parts[0]!;
  const [child, parent] = [quote(parts[0]!.child), quote(parts[0]!.parent)];
  const list = (side: 'column' | 'target', row: string): string =>
    parts.map((part) => `${row}.${quote(part[side])}`).join(', ');
  const pointsAt = (row: string): string => `(${list('target', row)}) = (${list('column', child)})`;
  const update = (action: string): string =>
    `update ${child} set ${parts.map((part) => `${quote(part.column)} = ${NEW_VALUES[action]!(part)}`).join(', ')} where ${pointsAt('old')}`;
  // A trigger does not fire itself, so a table that points at itself loses all descendants at once.
  const descendants = `(${list('column', child)}) in (
    with recursive furrow_gone (${parts.map(({ target }) => quote(target)).join(', ')}) as (
      select ${list('target', 'old')} union select ${list('target', child)} from furrow_gone join ${child} on ${pointsAt('furrow_gone')}
    ) select * from furrow_gone)`;

  const triggers: string[] = [];
  if (onDelete in NEW_VALUES) {
    const remove = `delete from ${child} where ${child === parent ? descendants : pointsAt('old')}`;
    triggers.push(`after delete on main.${parent} begin ${onDelete === 'CASCADE' ? remove : update(onDelete)}; end`);
  }
  if (onUpdate in NEW_VALUES) {
    const hasChanged = `(${list('target', 'old')}) is not (${list('target', 'new')})`;
    triggers.push(`after update on main.${parent} when ${hasChanged} begin ${update(onUpdate)}; end`);
  }
  return triggers;
}

/** The actions of the foreign keys. They must be off whenever the schema changes. */
export class KeyActions {
  private triggers: string[] | undefined;

  constructor(private readonly connection: Connection) {}

  async turnOn(): Promise<void> {
    if (this.triggers) return;
    this.triggers = [];
    const keys = groupBy(await this.connection.query<KeyPart>(KEY_PARTS), ({ id, child }) => `${id} ${child}`);
    for (const definition of [...keys.values()].flatMap(triggersOf)) {
      const name = `furrow_action_${this.triggers.length}`;
      await this.connection.run(`create temporary trigger ${name} ${definition}`);
      this.triggers.push(name);
    }
  }

  async turnOff(): Promise<void> {
    for (const name of this.triggers ?? []) await this.connection.run(`drop trigger temp.${name}`);
    this.triggers = undefined;
  }
}
