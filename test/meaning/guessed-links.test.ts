import { describe, expect, test } from 'vitest';
import { isGuessed, withGuessedLinks } from '../../src/meaning/guessed-links.js';
import { expectEach, keyName, sketch } from '../support/sketches.js';

function keysIn(text, { isTarget = () => true, hasFactory = () => false } = {}) {
  const { registry, table } = sketch(text);
  return withGuessedLinks(registry, isTarget, hasFactory).table(table.drizzle).foreignKeys;
}

function show(key) {
  const theirs = keyName({ columns: key.targetColumns });
  return `${keyName(key)}>${key.target.id}${theirs === 'id' ? '' : `(${theirs})`}`;
}

const linksIn = (text, options) => keysIn(text, options).map(show).join(' ');
const targetIn = (text) => keysIn(text)[0]?.target.id;

describe('a column without a constraint', () => {
  test.each([
    ['posts: blog_id; blogs', 'blog_id>blogs'],
    ['posts: blogId:int; Blog', 'blogId>Blog'],
    ['posts: blog:int; blogs', ''],
    ['posts: blog_id_hash:int; blogs', ''],
    ['posts: stripe_customer_id; customers', ''],
    ['posts: stripe_default_card_id; cards; stripe_cards', ''],
    ['posts: source_file_id; files; source_files', 'source_file_id>source_files'],
    ['shop.carts: item_id; admin.items; shop.items; wiki.items', 'item_id>shop.items'],
    ['posts: author_id; authors; users', 'author_id>authors'],
    ['posts: user_id; profiles', 'user_id>profiles'],
    ['posts: from_user_id; profiles', 'from_user_id>profiles'],
    ['posts: creator_id; people; users', 'creator_id>users'],
    ['posts: sort_by:int editor_theme_id text_editor_id; users', ''],
    ['posts: tenant_id; organizations', 'tenant_id>organizations'],
    ['posts: owner_org_id; workspaces', 'owner_org_id>workspaces'],
    ['posts: tenant_id; organizations; teams', ''],
    ['posts: shelf_id; organizations', ''],
    ['posts: blog_id=1; blogs', 'blog_id>blogs'],
    ['posts: blog_id:serial; blogs', ''],
    ['posts: blog_id=random(); blogs', ''],
    ['posts: blog_id=generated; blogs', ''],
    ['posts: blog_id>sites; blogs', 'blog_id>sites'],
  ])('finds its table by its name: "%s" has "%s"', (text, links) => {
    expect(linksIn(text)).toBe(links);
  });

  test("may have a role before its table's name", () => {
    const roles = `parent owner source target from to active default current last latest previous next primary root
      original related linked assigned author actor created_by`;
    expectEach(roles, (role) => targetIn(`posts: ${role}_blog_id; blogs`), 'blogs');
  });

  test('leads to those who sign in, if it names a part that a person plays', () => {
    const names = `creator_id author_id owner_id assignee_id actor_id reviewer_id approver_id inviter_id uploader_id
      editor_id assigned_to_id created_by updated_by_id`;
    expectEach(names, (name) => targetIn(`posts: ${name}:int; users`), 'users');
  });

  test.each([
    ['bids: buyer_id; carts: buyer_id>customers', 'customers'],
    ['bids: buyer_id; carts: buyer_id>customers; sales: buyer_id>customers', 'customers'],
    ['bids: buyer_id; carts: buyer_id>customers; sales: buyer_id>shops', undefined],
    ['bids: buyer_id; carts: shop_id buyer_id (shop_id,buyer_id)>customers(shop_id,id); customers: shop_id', undefined],
    ['bids: owner_id; carts: owner_id>shops; users', 'shops'],
  ])('follows a constraint on the same name elsewhere: "%s" leads to %s', (text, target) => {
    expect(targetIn(text)).toBe(target);
  });

  test('does not follow such a constraint if its name is vague', () => {
    const names = 'parent source target subject entity item object resource reference external client provider session';
    expectEach(names, (name) => targetIn(`bids: ${name}_id; carts: ${name}_id>shops`), undefined);
  });

  test.each([
    ['blogs', 'int/int uuid/uuid text/uuid text/text text36/uuid text20/text20 text36/text text36/text255'],
    ['blogs', 'customInt/customInt'],
    [undefined, 'int/uuid uuid/int uuid/text text/int int/bigint int/float int[]/int customInt/int int/customInt'],
    [undefined, 'text35/uuid text19/text20 text35/text'],
  ])('leads to %s where its type and that of the id are %s', (target, pairs) => {
    const targetFor = (pair) => targetIn(`posts: blog_id:${pair.replace('/', '; blogs: id:')}`);
    expectEach(pairs, targetFor, target);
  });

  test.each([
    ['posts: blog_id; blogs: number:int pk(number)', 'blog_id>blogs(number)'],
    ['posts: blog_id; blogs: number:int pk()', ''],
    ['posts: blog_id; blogs: a:int b:int pk(a,b)', ''],
    ['posts: blog_id zone; blogs: zone pk(zone,id)', 'zone,blog_id>blogs(zone,id)'],
    ['posts: blog_id zone:int; blogs: zone pk(zone,id)', 'blog_id>blogs'],
    ['posts: blog_id; blogs: zone pk(zone,id)', 'blog_id>blogs'],
    ['posts: blog_id; blogs: blog_id pk(blog_id,id)', 'blog_id>blogs'],
  ])('takes in what it shares of the primary key: "%s" has "%s"', (text, links) => {
    expect(linksIn(text)).toBe(links);
  });

  test.each([
    ['folders: parent_id?', 'parent_id>folders'],
    ['folders: parent_id', ''],
    ['folders: shelf_id?', ''],
    ['folders: parent_id? parent_type', ''],
    ['pupils: parent_id?; parents', 'parent_id>parents'],
    ['posts: original_post_id?', 'original_post_id>posts'],
    ['posts: original_post_id', ''],
    ['orders: order_id?', ''],
    ['orders: order_id; refunds: order_id>sales', ''],
  ])('may lead to its own table: "%s" has "%s"', (text, links) => {
    expect(linksIn(text)).toBe(links);
  });

  test('does not lead to the tables of sign-in', () => {
    const signs = 'provider provider_id token session_token expires expires_at';
    expectEach(signs, (sign) => targetIn(`posts: account_id; accounts: ${sign}`), undefined);
    expect(targetIn('posts: session_id; sessions: token')).toBeUndefined();
    expect(linksIn('posts: account_id session_id device_id; accounts; sessions; devices: token')).toBe(
      'account_id>accounts session_id>sessions device_id>devices',
    );
  });

  test.each([
    ['posts: owner_id owner_type; users', ''],
    ['posts: file_id file_type; files', 'file_id>files'],
    ['posts: source_file_id source_file_type; files', 'source_file_id>files'],
    ['notes: subject_id~posts subject_type', ''],
    ['notes: subject_id~posts', 'subject_id>posts'],
    ['notes: subject_id>posts subject_type', 'subject_id>posts'],
    ['notes: file_id~files(number) file_type; files: number:int!', 'file_id>files(number)'],
    [
      'notes: subject_id subject_type zone (subject_id,zone)~posts(id,zone); posts: zone',
      'subject_id,zone>posts(id,zone)',
    ],
  ])('beside a type, leads only to the table that it names: "%s" has "%s"', (text, links) => {
    expect(linksIn(text)).toBe(links);
  });

  test('leads only to the tables that are allowed', () => {
    const isTarget = ({ name }) => name !== 'blogs';
    expect(linksIn('posts: blog_id user_id; blogs; users', { isTarget })).toBe('user_id>users');
  });

  test('is marked as a guess that nothing enforces, also once it is widened', () => {
    const keys = keysIn('comments: >posts user_id parent_id?; users');
    expect(keys.map(isGuessed)).toEqual([false, true, true]);
    expect(keys.map(({ enforced }) => enforced)).toEqual([true, false, false]);
  });
});

describe("a task's status", () => {
  const STAGE = 'project_id,status>stages(project_id,slug)';

  test.each([
    ['tasks: >projects status; stages: >projects slug', [STAGE]],
    ['tasks: >users >projects status; stages: >colors >projects slug', [STAGE]],
    ['tasks: >projects status; stages: >projects slug; swimlanes: >projects slug', [STAGE]],
    ['tasks: old_id?>projects >projects status; stages: >projects slug', [STAGE]],
    ['tasks: >projects status; stages: ?>projects >colors slug', []],
    ['tasks: >projects status:enum; stages: >projects slug', []],
    ['tasks: >projects review_status; stages: >projects slug', []],
    ['invoices: >projects status; stages: >projects slug', []],
    ['tasks: >projects status; stages: >projects name', []],
    ['tasks: >projects status; labels: >projects slug', []],
    ['tasks: >projects ?>stages status; stages: >projects slug', []],
    ['tasks: ?>projects status; stages: >projects slug', []],
    ['tasks: >projects status; stages: ?>projects slug', []],
    ['tasks: >projects status; stages: >pipelines slug', []],
    ['tasks: a b (a,b)>projects(a,b) status; stages: a b (a,b)>projects(a,b) slug; projects: a b pk(a,b)', []],
  ])('is the slug of a stage of its project: "%s" has %j', (text, links) => {
    expect(keysIn(text).filter(isGuessed).map(show)).toEqual(links);
  });
});

describe('a reply', () => {
  const lastKeyIn = (text, options) => keyName(keysIn(text, options).at(-1));

  test('is in the same place as what it answers', () => {
    for (const name of ['parent_id', 'parent_comment_id', 'reply_to_id', 'in_reply_to_id'])
      expect(linksIn(`comments: >posts ${name}?>comments`)).toBe(`post_id>posts post_id,${name}>comments(post_id,id)`);
  });

  test.each([
    ['comments: >users >posts parent_id?>comments', 'post_id,parent_id'],
    ['comments: >blogs >posts parent_id?>comments; posts: >blogs', 'post_id,parent_id'],
    ['comments: >posts quoted_id>posts parent_id?>comments', 'post_id,parent_id'],
    ['comments: root_id>comments >posts parent_id?>comments', 'post_id,parent_id'],
    ['comments: root_id>comments parent_id?>comments', 'parent_id'],
    ['comments: ?>posts parent_id?>comments', 'parent_id'],
    ['comments: a b (a,b)>posts(a,b) parent_id?>comments; posts: a b pk(a,b)', 'parent_id'],
    ['comments: >posts parent_id>comments', 'parent_id'],
    ['comments: >posts parent_id?>threads', 'parent_id'],
    ['comments: >posts old_parent_id?>comments', 'old_parent_id'],
    ['comments: >posts zone parent_id? (zone,parent_id)>comments(zone,id)', 'zone,parent_id'],
  ])('takes the nearest required parent that is no person as its place: "%s" ends in %s', (text, key) => {
    expect(lastKeyIn(text)).toBe(key);
  });

  test('keeps its declared key in a table that has a factory', () => {
    expect(lastKeyIn('comments: >posts parent_id?>comments', { hasFactory: () => true })).toBe('parent_id');
  });
});
