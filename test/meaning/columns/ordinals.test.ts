import { expect, test } from 'vitest';
import { ordinalsOf } from '../../../src/meaning/columns/ordinals.js';
import { expectEach, namesOf, tableOf } from '../../support/sketches.js';

const shown = (table) => [...ordinalsOf(table)].map(([column, parent]) => `${column.name} in ${namesOf(parent)}`);
const ordinalsIn = (columns) => shown(tableOf(`issues: >repos ${columns}`));

test('a number that is unique within a parent counts, if its name says so', () => {
  const counts = (name) => ordinalsIn(`${name}:int unique(repo_id,${name})`).length > 0;
  const names =
    'issue_number num no nr position pos order ordinal index idx rank seq sequence version revision step line attempt iid';
  expectEach(names, counts, true);
  expectEach('year deadline line_width', counts, false);
});

test.each([
  ['>boards number:int unique(number,repo_id,board_id)', ['number in repo_id board_id']],
  ['number unique(repo_id,number)', []],
  ['number:int[] unique(repo_id,number)', []],
  ['number:int!', []],
  ['number:int kind unique(repo_id,number,kind)', []],
  ['>boards unique(repo_id,board_id)', []],
])('the counting columns of "%s" are %j', (columns, expected) => {
  expect(ordinalsIn(columns)).toEqual(expected);
});

test('a key that has an expression too does not count', () => {
  const { columns } = tableOf('issues: >repos number:int');
  expect(shown({ uniqueKeys: [{ parts: [columns[0], columns[1], 'lower(kind)'] }] })).toEqual([]);
});
