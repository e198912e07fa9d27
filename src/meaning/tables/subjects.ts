// What a table's rows are, going by the end of its name. `inference/words/subject-words.ts` says what each is called.
import type { Table } from '../../schema/model.js';
import { memoized } from '../../support/collections.js';
import { columnCalled, endsIn, nounOf, singular } from '../names.js';

/** By the singular of a name's last words. The first that matches wins. */
const SUBJECTS = {
  vehicle: 'vehicle|car|truck|van|motorcycle',
  book: '(?<!(address|guest|note|log|play|price)_)book',
  dish: 'recipe|dish|meal|menu_item|food',
  ingredient: 'ingredient',
  song: 'song|(?<!_)track',
  artist: 'artist|band',
  airline: 'airline',
  airport: 'airport',
  repository: 'repo|repository',
  step: '(check_?list|todo)_(item|entry)|sub_?task|step',
  checklist: 'check_?list',
  ledger: '(bank|ledger|financial)_account|wallet|ledger',
  person:
    'user|account|profile|member|customer|person|people|contact|author|employee|admin|staff|student|' +
    'teacher|patient|player|actor|guest|subscriber|lead|owner|driver|candidate|attendee|participant',
  organization:
    'org|organi[sz]ation|company|tenant|workspace|team|vendor|supplier|business|brand|shop|store|publisher|client',
  clinic: 'clinic|practice|hospital',
  school: 'school|academy',
  restaurant: 'restaurant|cafe',
  hotel: 'hotel',
  studio: 'gym|salon|studio',
  pet: 'pet|animal|dog|horse',
  room: '(meeting|conference|exam|treatment|hotel|class)_?room',
  stage: '(board|kanban)_(column|list)|stage|lane|swimlane|status|state',
  project: 'project|board|epic|initiative|milestone|goal',
  task: 'task|card|issue|ticket|todo|bug',
  label: 'tag|label|keyword|hashtag',
  category: 'category|topic|genre',
  department: 'department|group|division',
  folder: 'folder|list|collection|directory|space|notebook',
  channel: 'channel|room',
  file: 'file|attachment|asset|upload|media|medium|image|photo',
  document: 'document|doc|page|note|draft|wiki|memo',
  article: 'post|article|story|bookmark|link|video|episode|article_content',
  chat: 'chat|conversation|thread|(chat|agent)_session',
  message: 'message|email|mail',
  comment: 'comment|reply',
  review: 'review|feedback|testimonial',
  notification: 'notification',
  incident: 'incident|outage|alert',
  plan: 'plan|tier|subscription',
  key: 'key|token|credential|secret|environment',
  role: 'role',
  automation: 'workflow|automation|rule|job|pipeline|trigger|schedule|webhook|action',
  agent: 'agent|assistant|bot|skill|prompt',
  tool: 'tool|function',
  integration: 'integration|connection|connector|server|service|provider|source|app|application',
  feed: 'feed|newsletter|blog|publication',
  library: 'knowledge_base|dataset|library',
  report: 'view|filter|segment|report|dashboard',
  transfer: 'import|import_session|export|backup',
  event: 'event|meeting|appointment|webinar|booking',
  course: 'course|lesson|class|tutorial',
  campaign: 'campaign|promotion|coupon|discount',
  form: 'form|survey|poll',
  product: 'product|item|variant|good',
  place: 'city|location|place|venue|office|warehouse',
  country: 'country',
};

export type Subject = keyof typeof SUBJECTS;

const PATTERNS = Object.entries(SUBJECTS).map(
  ([subject, nouns]) => [subject as Subject, new RegExp(`(^|_)(${nouns})$`)] as const,
);

/** The subject that words such as `api_keys` or `project` name. */
export function subjectNamed(name: string): Subject | undefined {
  const noun = singular(name.replace(/(_v_\d+|_\d+)+$/, ''));
  return PATTERNS.find(([, pattern]) => pattern.test(noun))?.[0];
}

/** Whether a table of `emails` holds addresses, and no messages. */
export const listsAddresses = (table: Table): boolean =>
  endsIn(table, ['email']) &&
  columnCalled(table, /^(e_?mail|address|e_?mail_address)$/) !== undefined &&
  columnCalled(table, /subject|body|content|text|html|template|sent/) === undefined;

export const subjectOf = memoized((table: Table): Subject | undefined => {
  const noun = nounOf(table);
  const has = (name: RegExp): boolean => columnCalled(table, name) !== undefined;
  // The columns tell apart the things that share a word.
  if (endsIn(table, ['list', 'column', 'section']) && has(/(^|_)board_id$/)) return 'stage';
  if (endsIn(table, ['account']) && has(/(^|_)balance(_|$)/) && !has(/(^|_)e?mail(_|$)/)) return 'ledger';
  if (endsIn(table, ['room']) && has(/^floor$|^(building|clinic|hotel|office|school|venue)_id$/)) return 'room';
  if (listsAddresses(table)) return undefined;
  // A card's history holds the titles of cards.
  const about = subjectNamed(noun.replace(/_(activity|history|version|revision|translation|template)$/, ''));
  const found = subjectNamed(noun) ?? (about === 'person' ? undefined : about);
  return found === 'document' && has(/mime|^file_(name|size)$/) ? 'file' : found;
});
