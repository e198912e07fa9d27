import { describe, expect, test } from 'vitest';
import { grantsAccess, meaningOf, tableMeaningOf } from '../../src/meaning/meaning.js';
import { columnOf, expectEach, namesOf, tableOf } from '../support/sketches.js';

const ofTable = (text) => tableMeaningOf(tableOf(text));
const ofColumn = (text) => meaningOf(columnOf(text));

describe('a table', () => {
  test.each([
    ['appointment', 'appointments meetings consultations interviews lessons webinars slots timeslots'],
    [
      'run',
      'runs jobs executions logs calls requests builds deployments operations queues events syncs messages emails',
    ],
    ['incident', 'incidents outages alerts'],
    ['order', 'orders shipments payments invitations invites'],
    ['unknown', 'posts order_notes'],
  ])('has the pace "%s" if it is one of %s', (pace, names) => {
    expectEach(names, (name) => ofTable(name).pace, pace);
  });

  test.each([
    ['speakers', 'messages turns completions transcripts'],
    ['sharing', 'collaborators document_shares'],
    ['with owners', 'members team_users org_accounts seats shareholders'],
    ['without owners', 'users accounts employees invitations team_invites'],
  ])('has the roles "%s" if it is one of %s', (roles, names) => {
    expectEach(names, (name) => ofTable(name).roles, roles);
  });

  test('has one row for each tenant if it holds subscriptions', () => {
    expect(['subscriptions', 'invoices'].map((name) => ofTable(name).isOnePerTenant)).toEqual([true, false]);
  });

  test('knows the columns that describe a row', () => {
    const { email, role, title, names } = ofTable(
      'users: job_title title_id title email role given_name surname name full_name displayname legal_name file_name name_id',
    );
    expect(namesOf([email, role, title])).toBe('email role title');
    expect([names.first, names.last, names.whole].map(namesOf)).toEqual([
      'given_name',
      'surname',
      'name full_name displayname legal_name',
    ]);
  });

  test.each([
    [true, 'deleted_at? left_on? is_archived:bool removed:bool? deleted:int'],
    [false, 'purge_at deleted_at?=generated deleted:bool=generated deleted_by? deletion_reason? seen_at? active:bool'],
  ])('takes a column for a departure (%s): %s', (expected, columns) => {
    expectEach(columns, (column) => ofTable(`members: ${column}`).departures.length > 0, expected);
  });
});

describe('a column', () => {
  test.each([
    ['time', 'token_expires_at:text reset_token:timestamp is_due_at:int'],
    ['secret', 'api_key password'],
    ['flag', 'is_admin:int email:bool'],
    ['text', 'email status:enum id:uuid'],
    ['number', 'price:int price:decimal price:float'],
    [undefined, 'email:json email:int price:json latitude foo'],
  ])('is a %s by its name and type: %s', (is, columns) => {
    expectEach(columns, (column) => ofColumn(column).value?.is, is);
  });

  test.each([
    ['address_2', 'is, by its name, of the kind "second address line".'],
    ['paid_at', 'is, by its name, of the kind "time".'],
    ['foo', 'has a name that says nothing.'],
  ])('says why: %s %s', (column, because) => {
    expect(ofColumn(column).because).toBe(because);
  });

  test('is qualified by the word before its last', () => {
    expect(['stripe_customer_id', 'id'].map((name) => ofColumn(name).qualifier)).toEqual(['customer', '']);
  });

  test('has the meaning of a time only if it holds one', () => {
    expect(['created_at', 'created_at:bool'].map((name) => ofColumn(name).time?.role)).toEqual(['created', undefined]);
  });

  test.each([
    [true, 'end ends_at ended ending endtime shift_end closes closing_time until to open_to'],
    [false, 'start weekend endpoint to_do photo'],
  ])('ends something (%s): %s', (expected, names) => {
    expectEach(names, (name) => ofColumn(name).isClosing, expected);
  });

  test.each([
    ['projects: name', 'project', true],
    ['projects: slug', 'project', true],
    ['projects: short_title', 'project', true],
    ['tasks: project_name', 'project', false],
    ['things: project_name', 'project', true],
    ['things: title', 'document', true],
    ['things: name', undefined, true],
    ['things: label', undefined, true],
    ['projects: from_title', 'project', false],
    ['projects: old_name', 'project', false],
    ['projects: previous_slug', 'project', false],
    ['projects: parent_name', 'project', false],
    ['projects: description', undefined, false],
  ])('"%s" names a %s, which is the row itself: %s', (text, subject, isOwn) => {
    expect(ofColumn(text).naming).toEqual({ subject, isOwn });
  });

  test.each([
    [true, 'permissions scope plan plan_id:text visibility'],
    [false, 'status name visibility:int foo'],
  ])('grants access (%s): %s', (expected, columns) => {
    expectEach(columns, (column) => grantsAccess(columnOf(column)), expected);
  });
});
