import { expect, test } from 'vitest';
import { subjectNamed, subjectOf } from '../../../src/meaning/tables/subjects.js';
import { expectEach, tableOf } from '../../support/sketches.js';

const subjectIn = (text) => subjectOf(tableOf(text));

test.each(
  Object.entries({
    vehicle: 'vehicles cars trucks vans motorcycles',
    book: 'books library_books',
    dish: 'recipes dishes meals menu_items foods',
    ingredient: 'ingredients',
    song: 'songs tracks',
    artist: 'artists bands',
    airline: 'airlines',
    airport: 'airports',
    repository: 'repos repositories',
    step: 'checklist_items check_list_items todo_entries subtasks sub_tasks steps',
    checklist: 'checklists check_lists',
    ledger: 'bank_accounts ledger_accounts financial_accounts wallets ledgers',
    person: `users accounts profiles members customers people contacts authors employees admins staff students teachers
      patients players actors guests subscribers leads owners drivers candidates attendees participants`,
    organization: `orgs organizations organisations companies tenants workspaces teams vendors suppliers businesses brands
      shops stores publishers clients`,
    clinic: 'clinics practices hospitals',
    school: 'schools academies',
    restaurant: 'restaurants cafes',
    hotel: 'hotels',
    studio: 'gyms salons studios',
    pet: 'pets animals dogs horses',
    room: 'meeting_rooms conference_rooms exam_rooms treatment_rooms hotel_rooms classrooms',
    stage: 'board_columns kanban_lists stages lanes swimlanes statuses states',
    project: 'projects boards epics initiatives milestones goals',
    task: 'tasks cards issues tickets todos bugs',
    label: 'tags labels keywords hashtags',
    category: 'categories topics genres',
    department: 'departments groups divisions',
    folder: 'folders lists collections directories spaces notebooks',
    channel: 'channels rooms',
    file: 'files attachments assets uploads media images photos',
    document: 'documents docs pages notes drafts wikis memos',
    article: 'posts articles stories bookmarks links videos episodes article_contents',
    chat: 'chats conversations threads chat_sessions agent_sessions',
    message: 'messages emails mails',
    comment: 'comments replies',
    review: 'reviews feedback testimonials',
    notification: 'notifications',
    incident: 'incidents outages alerts',
    plan: 'plans tiers subscriptions',
    key: 'keys tokens credentials secrets environments',
    role: 'roles',
    automation: 'workflows automations rules jobs pipelines triggers schedules webhooks actions',
    agent: 'agents assistants bots skills prompts',
    tool: 'tools functions',
    integration: 'integrations connections connectors servers services providers sources apps applications',
    feed: 'feeds newsletters blogs publications',
    library: 'knowledge_bases datasets libraries',
    report: 'views filters segments reports dashboards',
    transfer: 'imports import_sessions exports backups',
    event: 'events meetings appointments webinars bookings',
    course: 'courses lessons classes tutorials',
    campaign: 'campaigns promotions coupons discounts',
    form: 'forms surveys polls',
    product: 'products items variants goods',
    place: 'cities locations places venues offices warehouses',
    country: 'countries',
  }),
)('a row is a %s in each table that is named for one', (subject, names) => {
  expectEach(names, subjectNamed, subject);
});

test('a name that only ends like a subject has none', () => {
  const names =
    'address_books guest_books note_books log_books play_books price_books time_tracks platforms user_history';
  expectEach(names, subjectIn, undefined);
});

test("a table's versions and history are about what it holds", () => {
  const names =
    'cards_v2 cards_2024_01 card_activities card_history card_versions card_revisions card_translations card_templates';
  expectEach(names, subjectIn, 'task');
});

test.each([
  ['lists: board_id', 'stage'],
  ['columns: kanban_board_id', 'stage'],
  ['sections: board_id', 'stage'],
  ['lists: dashboard_id', 'folder'],
  ['cards: board_id', 'task'],
  ['accounts: balance', 'ledger'],
  ['accounts: balance email', 'person'],
  ['accounts: balance mailing_address', 'ledger'],
  ['accounts: load_balancer_id', 'person'],
  ['accounts: name', 'person'],
  ['customers: balance', 'person'],
  ['rooms: topic', 'channel'],
  ['offices: floor', 'place'],
  ['documents: mime_type', 'file'],
  ['documents: file_name', 'file'],
  ['documents: file_size', 'file'],
  ['documents: title', 'document'],
  ['messages: mime_type', 'message'],
])('columns tell apart what shares a word: a row of "%s" is a %s', (text, subject) => {
  expect(subjectIn(text)).toBe(subject);
});

test('a room that is somewhere is no chat room', () => {
  const columns = 'floor building_id clinic_id hotel_id office_id school_id venue_id';
  expectEach(columns, (column) => subjectIn(`rooms: ${column}`), 'room');
});
