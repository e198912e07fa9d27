import { show } from '../support/arguments.js';
import type { Connector } from './connector.js';
import { postgresConnector } from './postgres/connector.js';
import { sqliteConnector } from './sqlite/connector.js';

export const CONNECTORS: readonly Connector[] = [postgresConnector, sqliteConnector];

/** By the `dialect` of a Drizzle configuration. */
export function connectorNamed(name: unknown): Connector | undefined {
  return CONNECTORS.find(({ kitNames }) => kitNames.some((known) => known === name));
}

export function unsupportedDialect(name: unknown): string {
  const names = CONNECTORS.flatMap(({ kitNames }) => kitNames.map((known) => `"${known}"`));
  return `dialect is ${show(name)}, and furrow supports ${names.slice(0, -1).join(', ')} and ${names.at(-1)}.`;
}
