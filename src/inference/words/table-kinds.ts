// What a table holds, going by the end of its name, and what such things are called.
import { wordsOf } from '../../meaning/names.js';
import type { Table } from '../../schema/model.js';
import { entry } from '../../support/collections.js';
import { CATEGORIES, COMMENTS, COMPANIES, DEPARTMENTS, list } from './vocabulary.js';

export interface TableKind {
  /** Phrases for a row's name or title, or the subject that faker or a file supplies. */
  readonly names: readonly string[] | 'person' | 'file' | 'city' | 'country';
  /** Phrases for its description. */
  readonly about?: readonly string[];
  /** Phrases for its text, where that is not ordinary prose. */
  readonly body?: readonly string[];
}

const kind = (names: string, about?: string): TableKind => ({
  names: list(names),
  about: about ? list(about) : undefined,
});

export const PERSON: TableKind = { names: 'person' };
const FILE: TableKind = { names: 'file' };
const ORGANIZATION: TableKind = {
  names: COMPANIES,
  about: list('A small team that helps businesses with {topic}. | Tools and advice for {team} teams.'),
};
const STAGE = kind('Backlog | To do | Up next | In progress | In review | Blocked | Testing | Done | Ideas');
const LEDGER = kind('Checking | Savings | Cash | Credit card | Payroll | Travel expenses | {Team} budget');
const ROOM = kind('{brand} room');
export const PET = kind(`
  Bella | Biscuit | Charlie | Cleo | Coco | Daisy | Felix | Ginger | Juno | Luna | Milo | Mochi | Nala | Olive |
  Oscar | Peanut | Pepper | Poppy | Scout | Teddy | Waffles | Ziggy`);
const FOLDER = kind(
  `{Team} | {Topic} | Archive | Drafts | Favorites | Inspiration | Read later | Recipes | Reference | Shared |
  Templates | Travel ideas | {quarter} planning`,
  'Things to come back to. | Shared with the {team} team. | Collected over the {season}.',
);
export const DOCUMENT = kind(
  `{Topic} guide | {Topic} checklist | Notes on {topic} | {quarter} {team} plan | {Team} meeting notes |
  Proposal: a new {feature} | {Team} handbook`,
  'Background, decisions and next steps. | A working draft for the {team} team. | Last reviewed in the {season}.',
);
export const MESSAGE = kind('Question about {topic} | Feedback on the {feature} | Notes from {day} | {quarter} update');

/** By the singular of a name's last words. The first that matches wins. */
const KINDS = Object.entries<TableKind>({
  '(check_?list|todo)_(item|entry)|sub_?task|step': kind(`
    Write a first draft | Ask the {team} team | Check on mobile | Update the docs | Add tests | Get approval |
    Collect feedback | Take screenshots | Announce the change`),
  'check_?list': kind('Before launch | Review | Acceptance criteria | Follow-up | Preparation | Testing'),
  '(bank|ledger|financial)_account|wallet|ledger': LEDGER,
  'user|account|profile|member|customer|person|people|contact|author|employee|admin|staff|student|teacher': PERSON,
  'patient|player|actor|guest|subscriber|lead|owner|driver|candidate|attendee|participant': PERSON,
  'org|organi[sz]ation|company|tenant|workspace|team|vendor|supplier|business|brand|shop|store|publisher|client':
    ORGANIZATION,
  'clinic|practice|hospital': kind('{brand} Clinic | {brand} Health Center | {brand} Practice'),
  'school|academy': kind('{brand} School | {brand} Academy'),
  'restaurant|cafe': kind('{brand} Kitchen | {brand} Bistro | {brand} Cafe'),
  hotel: kind('{brand} Hotel | {brand} Inn'),
  'gym|salon|studio': kind('{brand} Studio'),
  'pet|animal|dog|horse': PET,
  '(meeting|conference|exam|treatment|hotel|class)_?room': ROOM,
  '(board|kanban)_(column|list)|stage|lane|swimlane|status|state': STAGE,
  'project|board|epic|initiative|milestone|goal': kind(
    `{Feature} redesign | {quarter} roadmap | {Season} launch | {Team} planning | {Topic} review | Mobile app |
    Website refresh | Customer portal`,
    'Plans and progress, in one place. | Led by the {team} team, and due in the {season}. | A priority for {quarter}.',
  ),
  'task|card|issue|ticket|todo|bug': kind(
    `Fix the layout of the {feature} | Update the {feature} | Translate the {feature} | Test the {feature} on mobile |
    Speed up the {feature} | Write the {topic} guide | Review the {quarter} {noun} | Plan the {topic} workshop`,
    `Several customers have asked for this. | Agree on the details with the {team} team first. |
    This came up in {day}'s meeting, and should be a small change. | Needed before the {season} release.`,
  ),
  'tag|label|keyword|hashtag': kind(`
    bug | feature | urgent | design | docs | research | question | idea | backend | frontend | mobile | performance |
    security | marketing | billing | follow-up | blocked | quick win | customer | internal | testing | planning`),
  'category|topic|genre': { names: CATEGORIES },
  'department|group|division': { names: DEPARTMENTS, about: ['Everyone who works in this area.'] },
  'folder|list|collection|directory|space|notebook': FOLDER,
  'channel|room': kind('general | announcements | random | help | {team} | {team}-updates'),
  'file|attachment|asset|upload|media|medium|image|photo': FILE,
  'document|doc|page|note|draft|wiki|memo': DOCUMENT,
  'post|article|story|bookmark|link|video|episode|article_content': kind(
    `A practical guide to {topic} | What we learned about {topic} | How we rebuilt our {feature} |
    Five ways to improve {topic} | Getting started with {topic} | {Topic} for small teams`,
    'What worked, what did not, and what comes next. | A short introduction, with examples. | Lessons from one busy year.',
  ),
  'chat|conversation|thread|(chat|agent)_session': kind(
    'Help with {topic} | Ideas for the {feature} | Questions about {topic} | Drafting the {quarter} {noun}',
  ),
  'message|email|mail': MESSAGE,
  'comment|reply': { ...MESSAGE, body: COMMENTS },
  'review|feedback|testimonial': {
    ...kind('Very pleased | Does the job | Good value | Easy to use | Room to improve'),
    body: list(`
      Easy to get started with. | It does what I need. | Support answered quickly. | I would recommend it. |
      Good overall, though the instructions could be clearer.`),
  },
  notification: kind('You were mentioned | You have a new comment | Your {noun} is ready | A task is due on {day}'),
  'incident|outage|alert': kind(
    'Slow responses from {service} | Errors in {service} | {Service} unavailable for some customers',
    'Some requests are affected. | Noticed by monitoring, shortly after a release.',
  ),
  'plan|tier|subscription': kind('Free | Starter | Plus | Pro | Team | Business | Enterprise'),
  'key|token|credential|secret|environment': kind(
    'Production | Staging | Development | Preview | CI | Mobile app | Reporting | {Team} scripts',
    'Used by the {team} team. | Replaced every quarter.',
  ),
  role: kind(
    'Owner | Admin | Manager | Member | Editor | Reviewer | Viewer | Guest | Billing | Support',
    'Access for everyday work. | Given to people in the {team} team.',
  ),
  'workflow|automation|rule|job|pipeline|trigger|schedule|webhook|action': kind(
    'Sync {records} | Export {records} every {day} | Notify {team} of new {records} | Archive old {records}',
    'Saves the {team} team a manual step. | Runs in the background, and reports any problem.',
  ),
  'agent|assistant|bot|skill|prompt': kind(
    '{Team} assistant | {Topic} helper | Meeting summarizer | Writing coach',
    'Answers common questions, and drafts replies. | Helps the {team} team with routine work.',
  ),
  'tool|function': kind(
    'search_{records} | list_{records} | export_{records} | count_{records}',
    'Returns the records that match a query.',
  ),
  'integration|connection|connector|server|service|provider|source|app|application': kind(
    'Calendar | CRM | Data warehouse | File storage | Help desk | Team chat | {Team} portal',
    'Set up by the {team} team.',
  ),
  'feed|newsletter|blog|publication': kind('{Team} weekly | {brand} blog | {Topic} digest'),
  'knowledge_base|dataset|library': kind('{Team} handbook | {Topic} reference | Help center articles'),
  'view|filter|segment|report|dashboard': kind(
    'All {records} | New {records} | {Records} by month | {quarter} {records}',
  ),
  'import|import_session|export|backup': kind('{Records} from {quarter} | {Team} archive | Old {records}'),
  'event|meeting|appointment|webinar|booking': kind(
    '{Team} stand-up | {Topic} workshop | {quarter} review | {Season} meetup',
  ),
  'course|lesson|class|tutorial': kind('Introduction to {topic} | {Topic} in practice | Advanced {topic}'),
  'campaign|promotion|coupon|discount': kind('{Season} sale | {Season} newsletter | Welcome offer | Refer a friend'),
  'form|survey|poll': kind('{Topic} survey | Feedback on the {feature} | {Season} event sign-up'),
  'product|item|variant|good': kind(
    '{Style} {goods}',
    'Made to last, and easy to clean. | A favorite for home and office. | Comes with a two-year warranty.',
  ),
  'city|location|place|venue|office|warehouse': { names: 'city' },
  country: { names: 'country' },
}).map(([names, found]) => [new RegExp(`(^|_)(${names})$`), found] as const);

/** The kind that words such as `api_keys` or `project` name. */
export function kindNamed(words: string): TableKind | undefined {
  const name = words.replace(/(_table|_v_\d+|_\d+)+$/, '');
  const spellings = [name, name.replace(/s$/, ''), name.replace(/es$/, ''), name.replace(/ies$/, 'y')];
  return KINDS.find(([pattern]) => spellings.some((spelling) => pattern.test(spelling)))?.[1];
}

function findKind(table: Table): TableKind | undefined {
  const name = wordsOf(table);
  const has = (pattern: RegExp): boolean => table.columns.some((column) => pattern.test(wordsOf(column)));
  // The columns tell apart the things that share a word.
  if (/(^|_)(list|column|section)s?$/.test(name) && has(/(^|_)board_id$/)) return STAGE;
  if (/(^|_)accounts?$/.test(name) && has(/balance/) && !has(/mail/)) return LEDGER;
  if (/(^|_)rooms?$/.test(name) && has(/^floor$|^(building|clinic|hotel|office|school|venue)_id$/)) return ROOM;
  // A card's history holds the titles of cards.
  const subject = kindNamed(name.replace(/_(activit(y|ies)|history|(version|revision|translation|template)s?)$/, ''));
  const found = kindNamed(name) ?? (subject === PERSON ? undefined : subject);
  return found === DOCUMENT && has(/mime|^file_(name|size)$/) ? FILE : found;
}

const kinds = new WeakMap<Table, { kind: TableKind | undefined }>();

export function kindOf(table: Table): TableKind | undefined {
  return entry(kinds, table, () => ({ kind: findKind(table) })).kind;
}
