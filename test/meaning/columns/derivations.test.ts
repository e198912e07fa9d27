import { describe, expect, test } from 'vitest';
import { copiesIn, derivationOf, soundsLikeCounter, talliesIn } from '../../../src/meaning/columns/derivations.js';
import { columnOf, expectEach, keyName, namesOf, sketch, tableOf } from '../../support/sketches.js';

function derived(text) {
  const found = derivationOf(columnOf(text));
  return found && `${found.is} of ${namesOf(found.inputs)}`;
}

/** Columns that name no type are integers here. */
const derivedNumber = (text) => derived(text.replace(/(?<=^| )\w+(?= |$)/g, '$&:int'));

describe('a column that follows from its row', () => {
  test('is the lower case of a text', () => {
    const words = 'normalized normalised canonical lower lowercase';
    expectEach(words, (word) => derived(`${word}_email name email`), 'lower case of email');
    expectEach(words, (word) => derived(`email_${word} name email`), 'lower case of email');
    for (const odd of ['int', 'text[]', 'customText', 'text=generated'])
      expect([derived(`lower_name:${odd} name`), derived(`lower_name name:${odd}`)]).toEqual([undefined, undefined]);
  });

  test('is a share of the subtotal', () => {
    const names = `tax vat shipping tip fee delivery_fee total_tax tax_total shipping_cost discount total_discount
      discount_total tax_cents tax_in_cents tax_amount tax_amount_cents`;
    expectEach(names, (name) => derivedNumber(`${name} subtotal`), 'share of subtotal');
    expectEach('sub_total net net_amount', (name) => derivedNumber(`tax ${name}`) === `share of ${name}`, true);
  });

  test('is a total', () => {
    const names = 'total grand_total line_total order_total total_price total_cost total:decimal total:float';
    expectEach(names, (name) => derivedNumber(`${name} subtotal`), 'sum of subtotal');
    expect(derivationOf(columnOf('total:int discount:int subtotal:int')).discount.name).toBe('discount');
  });

  test.each([
    ['total discount tax tip subtotal', 'sum of subtotal tax tip discount'],
    ['total subtotal quantity price', 'sum of subtotal'],
    ['total quantity price', 'product of quantity price'],
    ['subtotal qty unit_price', 'product of qty unit_price'],
    ['total qty unit_cost', 'product of qty unit_cost'],
    ['total qty unit_amount', 'product of qty unit_amount'],
    ['total price', undefined],
    ['total quantity', undefined],
    ['weight quantity price', undefined],
    ['tax total', undefined],
    ['tax_rate subtotal', undefined],
  ])('is what the first of "%s" is: %s', (text, expected) => {
    expect(derivedNumber(text)).toBe(expected);
  });

  test('is a plain number, and follows only from such', () => {
    const withOdd = (odd) => [derivedNumber(`total:${odd} subtotal`), derivedNumber(`total subtotal:${odd}`)];
    expectEach('json int[] customInt int=generated int>sums', withOdd, [undefined, undefined]);
  });
});

test.each([
  ['lines: product_name >products; products: sku name', ['product_name from product_id name']],
  ['lines: buyer_email seller_id>users buyer_id>users; users: email', ['buyer_email from buyer_id email']],
  ['lines: name >products; products: name', []],
  ['lines: variant_name >products; products: name', []],
  ['lines: product_name:int >products; products: name', []],
  ['lines: product_name >products; products: name:int', []],
  ['lines: product_name:text>names >products; products: name', []],
  ['lines: parent_name name parent_id?>lines', []],
  ['logs: user_token >users; users: token', []],
  ['tasks: status >stages; stages: name slug', ['status from stage_id slug']],
  ['tasks: status >stages; stages: key', ['status from stage_id key']],
  ['tasks: status >stages; stages: slug:int code', ['status from stage_id code']],
  ['tasks: review_status >stages; stages: slug', []],
  ['tasks: status >projects; projects: slug', []],
  ['post_search: title !>posts; posts: title', ['title from post_id title']],
  ['post_fts: title !>posts; posts: title', ['title from post_id title']],
  ['post_search_index: title !>posts; posts: title', ['title from post_id title']],
  ['stories_fts: title >stories; stories: title', ['title from story_id title']],
  ['reports_fts: title >repos; repos: title', []],
  ['post_search: title >posts; posts: title', []],
  ['post_drafts: title !>posts; posts: title', []],
  ['members: email name >users sponsor_id>users; users: email name', ['email from user_id email']],
  ['members: email invited_by>users; users: email', []],
  ['members: email >orgs; orgs: email', []],
  ['contacts: email >users; users: email', []],
])('the columns of "%s" that repeat those of a parent are %j', (text, expected) => {
  const copies = copiesIn(tableOf(text));
  expect(copies.map(({ column, key, original }) => `${column.name} from ${keyName(key)} ${original.name}`)).toEqual(
    expected,
  );
});

describe('a column that sums up its children', () => {
  function tallies(text) {
    const { table, tables } = sketch(text);
    const keys = tables.flatMap(({ foreignKeys }) => foreignKeys).filter(({ target }) => target === table);
    return talliesIn(table, keys)
      .map(({ column, is, key, of }) => `${column.name} ${is} ${key.table.id} ${namesOf(of)}`.trim())
      .join(', ');
  }

  test('counts them', () => {
    for (const name of ['like_count', 'likes_count', 'num_likes', 'number_of_likes', 'total_likes'])
      expect(tallies(`posts: ${name}:int; post_likes: >posts; views: >posts`)).toBe(`${name} count post_likes`);
  });

  test('keeps their highest number', () => {
    const names = 'last_number latest_no current_seq max_number last_issue_number counter seq sequence issue_counter';
    const isKept = (name) =>
      tallies(`repos: ${name}:int; issues: >repos number:int`) === `${name} highest issues number`;
    expectEach(names, isKept, true);
    const isRead = (name) =>
      tallies(`repos: counter:int; issues: >repos ${name}:int`) === `counter highest issues ${name}`;
    expectEach('issue_number no seq sequence sequence_id', isRead, true);
  });

  test.each([
    ['users: post_count:int; posts: author_id>users editor_id>users', 'post_count count posts'],
    ['users: post_count:int; posts: editor_id>users', ''],
    ['users: post_count:int; posts: author_id>users owner_id>users', ''],
    ['comments: reply_count:int parent_id?>comments; likes: >comments', 'reply_count count comments'],
    ['servers: replica_count:int parent_id?>servers', ''],
    ['comments: like_count:int parent_id?>comments', ''],
    ['posts: like_count; likes: >posts', ''],
    ['posts: rank:int; likes: >posts number:int', ''],
    ['repos: next_number:int; issues: >repos number:int', 'next_number next issues number'],
    [
      'repos: last_pull_number:int; issues: >repos number:int; pulls: >repos no:int',
      'last_pull_number highest pulls no',
    ],
    ['repos: pull_counter:int; issues: >repos number:int; pulls: >repos no:int', 'pull_counter highest pulls no'],
    ['repos: counter:int; issues: >repos last_number:int', ''],
    ['repos: counter:int number:int parent_id?>repos', ''],
    ['orders: total:int; order_items: >orders total:int price:int', 'total sum order_items total'],
    ['orders: total:int subtotal:int; lines: >orders total:int subtotal:int', 'subtotal sum lines subtotal'],
    ['orders: total:int; items: >orders qty:int price:int unit_cost:int', 'total sum items price qty'],
    ['orders: total:int; items: >orders price:int', 'total sum items price'],
    ['orders: total:int; items: >orders qty:int', ''],
    ['orders: total:int; items: >orders', ''],
    ['orders: total:int; refunds: >orders total:int', ''],
  ])('in "%s" is "%s"', (text, expected) => {
    expect(tallies(text)).toBe(expected);
  });

  test.each([
    [true, 'last_number:int next_invoice_number:int issue_counter:int'],
    [false, 'last_number phone_number:int counter_offer:int encounter:int'],
  ])('sounds like a counter (%s): %s', (expected, columns) => {
    expectEach(columns, (column) => soundsLikeCounter(columnOf(column)), expected);
  });
});
