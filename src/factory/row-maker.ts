import type { Column } from '../schema/model.js';
import type { TableRegistry } from '../schema/registry.js';
import type { SharedColumns } from '../schema/shared-columns.js';
import type { Scope } from '../values/core/scope.js';
import type { TakenKeys } from './constraints/taken-keys.js';
import type { Chooser } from './parents/choice.js';
import { Linker } from './parents/linker.js';
import type { Draft } from './row/draft.js';
import type { AncestorSource, DatabaseValues, RowEnvironment } from './row/environment.js';
import { runAfterBuild } from './row/hooks.js';
import { Ordinals } from './row/ordinals.js';

/** Enforces one kind of constraint. Returns false if it changed the row, which is then checked again from the start. */
export interface Enforcer {
  enforce(draft: Draft): boolean;
}

export interface RowMakerParts {
  readonly scope: Scope;
  readonly registry: TableRegistry;
  readonly databaseValues: DatabaseValues;
  readonly ancestors: AncestorSource;
  readonly chooser: Chooser;
  /** For `fill`. */
  readonly sharedColumns?: SharedColumns | undefined;
  readonly taken: TakenKeys;
  readonly enforcers: readonly Enforcer[];
}

/** Turns drafts into complete rows. It is the same for `build` as for a call that writes; only its parts differ. */
export class RowMaker implements RowEnvironment {
  readonly scope: Scope;
  readonly registry: TableRegistry;
  readonly databaseValues: DatabaseValues;
  readonly ancestors: AncestorSource;
  readonly ordinals = new Ordinals();
  readonly makesParents: boolean;
  private readonly linker: Linker;
  private readonly built = new WeakSet<Draft>();

  constructor(private readonly parts: RowMakerParts) {
    ({
      scope: this.scope,
      registry: this.registry,
      databaseValues: this.databaseValues,
      ancestors: this.ancestors,
    } = parts);
    this.makesParents = parts.chooser.alternatives !== undefined;
    this.linker = new Linker(parts.chooser);
  }

  linkParents(draft: Draft, column: Column): void {
    this.linker.linkParents(draft, column);
  }

  valueGroupOf(column: Column): string | undefined {
    return this.parts.sharedColumns?.get(column);
  }

  /** Computes every cell, and revises the row until no constraint is known to refuse it. May pause, and be called again. */
  complete(draft: Draft): void {
    if (draft.isComplete) return;
    if (draft.seq === 0) draft.edit.begin();
    do computeCells(draft);
    while (!this.passes(draft));
    if (draft.plan.recipe.afterBuild.length > 0 && !this.built.has(draft)) {
      this.built.add(draft);
      runAfterBuild(draft);
    }
    this.parts.taken.claim(draft);
    this.ordinals.noteComplete(draft);
    draft.edit.finish();
  }

  private passes(draft: Draft): boolean {
    const { checks, keys } = draft.plan.constraints;
    if (checks.length + keys.length === 0) return true;
    for (const enforcer of this.parts.enforcers) if (!enforcer.enforce(draft)) return false;
    return true;
  }
}

function computeCells(draft: Draft): void {
  const { columns } = draft.table;
  // Parents come first: finding one may pause, which would run a function that reads its key twice.
  for (const column of columns) if (draft.cell(column).kind === 'parent') draft.value(column);
  for (const column of columns) draft.value(column);
}
